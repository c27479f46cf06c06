"""R-JARA's state-space model: one trend for all indices, or a separate trend for each site."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from jara.assessment.extrapolation import (
    TYPICAL,
    Capacity,
    Course,
    Resample,
    doubts,
    extrapolate,
    made_typical,
    recent_steps,
    resample,
)
from jara.assessment.misfit import misfits
from jara.assessment.options import VerdictOptions
from jara.assessment.population import (
    AS_FIT,
    FittedPopulation,
    PreparedModel,
    Scenario,
    Variant,
    data_years,
    each_left_out,
    of_a_sampled_model,
    total_counts,
)
from jara.core.errors import Kind, Note
from jara.core.intervals import Floats, median
from jara.core.parallel import Progress
from jara.engines.model import CEILING
from jara.engines.options import derived_seed
from jara.redlist.trajectory import Period, Trajectory
from jara.tables.series import AbundanceTable
from jara.trend.fitting import fit_prepared
from jara.trend.goodness_of_fit import REVERSAL
from jara.trend.options import Settings
from jara.trend.posterior import pooled
from jara.trend.preparation import prepare
from jara.trend.sampling import check_feasible
from jara.trend.storage import FittedTrend


class PreparedJaraTrend(PreparedModel):
    def __init__(self, table: AbundanceTable, settings: Settings, notes: Sequence[Note]) -> None:
        self.table = table
        self._settings = settings
        # The rate that is carried forward is worked out after the fit.
        self._prepared = prepare(table, replace(settings, projection_rate="all"), trajectory_to=0, notes=notes)
        check_feasible(self._prepared, settings)
        # An assessment does not claim to repeat R.
        self.notes = tuple(note for note in self._prepared.notes if note.kind is not Kind.R_DIFFERENCE)

    def fit(self, command: str, progress: Progress) -> "JaraTrend":
        return JaraTrend(fit_prepared(self.table, self._prepared, self._settings, command=command, progress=progress))


class JaraTrend(FittedPopulation):
    def __init__(self, fitted: FittedTrend) -> None:
        self.fitted = fitted
        self.table, self.posterior, self.provenance = fitted
        self.settings = self.posterior.settings
        self.convergence = self.posterior.convergence

    def trajectory(self, scenario: Scenario) -> Trajectory:
        draws = self.posterior.draws
        prepared = self.posterior.prepared
        rates = self.posterior.mean_log_rates
        model = prepared.model
        options = scenario.options

        def under_prior(values: Floats) -> Floats:
            """From (..., trends, draws), or from (draws,) for what all trends share."""
            values = np.broadcast_to(values, np.broadcast_shapes(values.shape, rates[0].shape))
            if options.rate_prior == "vague":
                return values
            return np.take_along_axis(values, np.broadcast_to(self._typical.draw_indices, values.shape), axis=-1)

        process_error = under_prior(pooled(draws.process_error))
        steps = model.fitted_years - 1
        steps_in_block = int(model.block[:steps].sum())
        before, after = options.patterns
        log_sizes = under_prior(pooled(draws.log_abundance)[: model.fitted_years])
        past = Course(
            pattern=before, rate=-under_prior(rates[0]), years_seen=steps - steps_in_block, process_error=process_error
        )
        future = Course(
            pattern=after,
            rate=under_prior(rates[-1]),
            years_seen=steps_in_block or steps,
            process_error=process_error,
            capacity=Capacity(under_prior(pooled(draws.log_capacity)), CEILING if model.ceiling else model.theta),
        )
        recent = recent_steps(data_years(self.table), scenario.parameters.generation_length, self.projection_rate)
        if recent < steps:
            future = replace(
                future, rate=self._recent_rate(log_sizes, process_error, recent, options), years_seen=recent
            )
        seed = derived_seed(self.settings.seed, "beyond")
        return extrapolate(int(prepared.years[0]), log_sizes, past, future, scenario.year_range, seed)

    @property
    def points(self) -> pd.DataFrame:
        prepared = self.posterior.prepared
        years = prepared.years[: len(prepared.observed)]
        values = pd.DataFrame(prepared.observed / self.posterior.median_catchability, years, prepared.series)
        return total_counts(values) if self.has_sites else values

    def variants(self, population: Trajectory, period: Period, options: VerdictOptions) -> Iterator[Variant]:
        yield from each_left_out(self.table.values.columns)
        yield from of_a_sampled_model(options, self.posterior.prepared.min_observation_error)
        yield AS_FIT

    def doubts(self, population: Trajectory, period: Period, scenario: Scenario) -> list[Note]:
        notes = self._reversal(population, period) if self.has_sites and self.table.values.shape[1] > 1 else []
        notes += doubts(self._typical) if scenario.options.rate_prior == "typical" else []
        return [*self.posterior.engine_notes, *self._misfits(), *notes]

    def _misfits(self) -> list[Note]:
        prepared = self.posterior.prepared
        rows = len(prepared.observed)
        # The model saw stand-ins for the zeros, and may have renamed a series.
        names = [name if name in self.table.values else name.removesuffix(" (series)") for name in prepared.series]
        counted = self.table.values.reindex(index=prepared.years[:rows], columns=names)
        fitted = self.posterior.series_band.median[:rows]
        return misfits(counted, fitted, self.posterior.median_spread[:rows], self.has_sites)

    @property
    def projection_rate(self) -> str | int:
        """Separate sites keep R-JARA's choice of all years, and a time block has a rate of its own."""
        return self.settings.projection_rate or ("all" if self.has_sites or self.settings.timeblock else "GL3")

    def _recent_rate(self, log_sizes: Floats, process_error: Floats, steps: int, options: VerdictOptions) -> Floats:
        """Return (trends, draws) from the posterior of a random walk's drift, given only its last steps."""
        random = np.random.default_rng(derived_seed(self.settings.seed, "recent"))
        mean = (log_sizes[-1] - log_sizes[-1 - steps]) / steps
        rate = mean + process_error / np.sqrt(steps) * random.standard_normal(mean.shape)
        return rate if options.rate_prior == "vague" else made_typical(rate, random)

    @cached_property
    def _typical(self) -> Resample:
        random = np.random.default_rng(derived_seed(self.settings.seed, "typical"))
        process_error = pooled(self.posterior.draws.process_error)
        return resample(self.posterior.mean_log_rates, process_error, TYPICAL, random)

    def _reversal(self, population: Trajectory, period: Period) -> list[Note]:
        """Carried on far enough, a sum of sites follows those that grow fastest in that direction."""
        first, last = data_years(self.table)
        start, end = period
        size = {year: median(population.at(year)) for year in (first, last, start, end)}
        if size[last] < size[first] and end > last and size[end] > REVERSAL * size[last]:
            text = (
                "The total fell within the data, but rises after {year}, because its growing sites are carried on. "
                "If they cannot go on growing, the decline is understated."
            )
            return [
                Note(
                    Kind.DOUBT,
                    text,
                    advice="Leave out --sites separate, or see --pattern and --depletion-prior.",
                    year=last,
                )
            ]
        if size[last] > size[first] and start < first and size[start] > REVERSAL * size[first]:
            text = (
                "The total rose within the data, but is higher before {year}, because its falling sites are "
                "carried back. If they were never that large, the decline is overstated."
            )
            return [Note(Kind.DOUBT, text, advice="Leave out --sites separate, or see --pattern.", year=first)]
        return []
