"""A census fitted as a shared trend with departures for each site."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from jara.core.citations import AGTREND, JARA
from jara.core.errors import InputError
from jara.core.intervals import Band, Floats, Integers
from jara.core.notes import Note
from jara.core.wording import plural, quoted_list, scope
from jara.diagnostics.convergence import CHANGE, Convergence, longer_run_advice
from jara.drawing.page import PageFigure
from jara.engines.options import derived_seed
from jara.engines.sites.model import SCALES
from jara.redlist.categories import Risk
from jara.redlist.trajectory import Period, Trajectory
from jara.results.provenance import Provenance
from jara.results.storage import Arrays, Groups, Store
from jara.tables.series import AbundanceTable
from jara.trend.posterior import pooled
from jara.trend.settings import Settings
from jara.trend.stored import SAMPLE, store_input
from jara.workflows.assess import rate_prior
from jara.workflows.assess.extrapolation import Capacity, Course, extrapolate, recent_steps
from jara.workflows.assess.models import variants
from jara.workflows.assess.models.base import FittedPopulation, Variant, data_years, total_counts
from jara.workflows.assess.models.selection import left_out_words
from jara.workflows.assess.models.sites import total
from jara.workflows.assess.models.sites.breakdown import Breakdown
from jara.workflows.assess.models.sites.preparation import least_error, occupied
from jara.workflows.assess.options import VerdictOptions
from jara.workflows.assess.scenario import Scenario
from jara.workflows.assess.words.methods import describe_extrapolation

MOST_LEFT_OUT = 5
# Sites times years times draws, in one chain of a refit. R-JARA's model keeps every one of them in memory.
REFIT_VALUES, SEPARATE_REFIT_VALUES = 12_000_000, 2_500_000


@dataclass
class ManySites(FittedPopulation):
    table: AbundanceTable
    settings: Settings
    provenance: Provenance
    log_total: Floats  # (years, chain, draw)
    scales: Floats  # (4, chain, draw)
    site_band: Band  # (years, sites) in the units of the counts
    engine_notes: tuple[Note, ...] = ()

    def __post_init__(self) -> None:
        chains = dict(zip(SCALES, self.scales, strict=True))
        if occupied(self.table.values).shape[1] == 1:
            # The departures' two scales are then only their priors.
            shared, _, _, error = SCALES
            chains = {name: chains[name] for name in (shared, error)}
        chains[CHANGE] = 100 * np.expm1(self.log_total[-1] - self.log_total[0])
        advice = longer_run_advice(self.settings.engine, self.settings.until_converged)
        self.convergence: Convergence = Convergence(chains, self.settings.thin, self.settings, advice)

    def trajectory(self, scenario: Scenario) -> Trajectory:
        return self._carried(scenario)[0]

    @property
    def scope(self) -> str:
        sites = f"{plural(self.table.values.shape[1], 'series')} ({quoted_list(self.table.values, 5)})"
        return scope("Fitted {}, {} to {}".format(sites, *data_years(self.table)), left_out_words(self.table))

    @property
    def points(self) -> pd.DataFrame:
        return total_counts(occupied(self.table.values))

    def data_cover(self, scenario: Scenario) -> pd.Series:
        return self._breakdown.data_cover

    def sites(self, population: Trajectory, period: Period) -> pd.DataFrame:
        return self._breakdown.table(population, period)

    @property
    def sources(self) -> tuple[str, ...]:
        return JARA, AGTREND

    def methods(self, options: VerdictOptions) -> str:
        chains, draws = self.log_total.shape[1:]
        sampler = "JAGS" if self.settings.engine == "jags" else "jara's fast sampler"
        errors = "" if self.table.se is None else ", the given standard errors"
        return (
            f"A Bayesian state-space model was fitted to {self.data_in_words}. Each site's log abundance is a level, "
            "a random walk with drift that all sites share, and a departure of its own, which varies more at small "
            "sites. Before its first count and after its last, a site follows the shared trend. A lasting "
            "tenfold change between two counts is a step of that site alone. Observation error "
            f"was log-normal, made up of a minimum of {least_error(self.settings):g}{errors}, the chance in a small "
            f"count and one estimated variance. Zeros are data. {sampler} ran {plural(chains, 'chain')} from seed "
            f"{self.settings.seed}, keeping {chains * draws:,} draws. The sites were summed, and each draw of the "
            f"total was taken as one random walk. {describe_extrapolation(options, self._projection_rate)}"
        )

    def store(self) -> Store:
        given, values = store_input(self.table, self.settings, self.provenance), self.table.values
        groups: Groups = {
            **given.groups,
            "posterior": {
                "log_total": (("year", *SAMPLE), self.log_total),
                "scales": (("scale", *SAMPLE), self.scales),
            },
            "sites": {f"site_{name}": (("year", "site"), each) for name, each in self.site_band._asdict().items()},
        }
        labels = {"year": values.index.tolist(), "site": list(map(str, values)), "scale": list(SCALES)}
        return Store("sites", groups, {**given.coordinates, **labels}, given.details | {"kind": "sites"})

    @classmethod
    def restore(cls, table: AbundanceTable, settings: Settings, provenance: Provenance, arrays: Arrays) -> "ManySites":
        band = Band(*(arrays[f"site_{name}"] for name in Band._fields))
        return cls(table, settings, provenance, arrays["log_total"], arrays["scales"], band)

    def variants(self, population: Trajectory, period: Period, options: VerdictOptions) -> Iterator[Variant]:
        cells, sites = self.table.values.size, self.sites(population, period)
        leading = sites["site"][sites["start"] + sites["end"] > 0][:MOST_LEFT_OUT]
        for variant in (
            *variants.each_left_out(leading),
            *variants.of_a_sampled_model(options, least_error(self.settings)),
        ):
            yield variant.with_most_draws(REFIT_VALUES // cells)
        yield from (
            each.with_most_draws(SEPARATE_REFIT_VALUES // cells) for each in (variants.SEPARATE, variants.AS_FIT)
        )

    def doubts(self, population: Trajectory, period: Period, scenario: Scenario) -> list[Note]:
        notes = [*self.engine_notes, *self._breakdown.doubts(period)]
        if scenario.options.rate_prior == "typical":
            notes += rate_prior.doubts(self._carried(replace(scenario, year_range=data_years(self.table)))[1])
        return notes

    def figures(self, sites: pd.DataFrame | None, risk: Risk) -> list[PageFigure]:
        from jara.workflows.assess.report.sites import site_fit_figures

        order = list(self._breakdown.sizes.max().sort_values(ascending=False).index if sites is None else sites["site"])
        return site_fit_figures(self.table.values, self.site_band, order, self.settings.credibility)

    @cached_property
    def _breakdown(self) -> Breakdown:
        values = self.table.values
        return Breakdown(values, pd.DataFrame(self.site_band.median, values.index, values.columns))

    @property
    def _projection_rate(self) -> str | int:
        """A time block has a rate of its own."""
        return self.settings.projection_rate or ("all" if self.settings.timeblock else "GL3")

    def _carried(self, scenario: Scenario) -> tuple[Trajectory, rate_prior.Resample]:
        years, log_total, options = self.table.values.index.to_numpy(), pooled(self.log_total), scenario.options
        random, steps = np.random.default_rng(derived_seed(self.settings.seed, "total")), np.diff(log_total, axis=0)
        earlier, later = step_rows(years, self.settings)
        if (
            recent := recent_steps(data_years(self.table), scenario.parameters.generation_length, self._projection_rate)
        ) < len(steps):
            later = np.arange(len(steps))[-recent:]
        past = total.random_walk(steps[earlier], random)
        future = past if np.array_equal(earlier, later) else total.random_walk(steps[later], random)
        limit = total.capacity(log_total, int(years[0]), self.settings, random)
        resample = rate_prior.resample([past.rate[None]], past.process_error, rate_prior.TYPICAL, random)
        is_typical, (before, after) = options.rate_prior == "typical", options.patterns
        chosen = resample.draw_indices[0] if is_typical else slice(None)
        rate = future.rate[None, chosen]
        backwards = Course(
            pattern=before,
            rate=-past.rate[None, chosen],
            years_seen=len(earlier),
            process_error=past.process_error[None, chosen],
        )
        forwards = Course(
            pattern=after,
            rate=rate_prior.made_typical(rate, random) if is_typical and future is not past else rate,
            years_seen=len(later),
            process_error=future.process_error[None, chosen],
            capacity=Capacity(limit.log_size[:, chosen], limit.theta),
        )
        seed, log_sizes = derived_seed(self.settings.seed, "beyond"), log_total[:, None, chosen]
        return extrapolate(int(years[0]), log_sizes, backwards, forwards, scenario.year_range, seed), resample


def step_rows(years: Integers, settings: Settings) -> tuple[Integers, Integers]:
    """Return the yearly steps that give the rate before the data, and those that give the rate after them."""
    rows = np.arange(len(years) - 1)
    if settings.timeblock is None:
        return rows, rows
    if not years[0] < settings.timeblock < years[-1]:
        raise InputError(f"timeblock is {settings.timeblock}. Choose a year from {years[1]} to {years[-2]}.")
    return rows[years[:-1] < settings.timeblock], rows[years[:-1] >= settings.timeblock]
