"""What follows from a fit's draws: the population, its change and its rates."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from jara.core.errors import Note
from jara.core.intervals import Band, Floats, Integers, median, summarise
from jara.engines.convergence import CHANGE, Convergence, longer_run_advice
from jara.engines.model import Draws, Schedule
from jara.redlist.categories import Risk, assess
from jara.redlist.windows import Window
from jara.trend.kinds import KINDS, ModelKind, Parameter, Paths
from jara.trend.options import Settings
from jara.trend.preparation import Prepared


def pooled(array: Floats) -> Floats:
    """Join the chain and draw axes."""
    return array.reshape(*array.shape[:-2], -1)


@dataclass(frozen=True, kw_only=True)
class Posterior:
    """The draws of one trend model, with all that follows from them. Workflows and indicators are handed this.

    It is internal: users get a `Fit`. Arrays have T modelled years, N fitted ones and I series. Those in ``draws``
    end in (chain, draw). Derived ones end in a single axis of the pooled chains, in the order they were drawn.
    """

    settings: Settings
    prepared: Prepared
    schedule: Schedule
    draws: Draws  # in each series' own units
    order: Integers  # the shuffle that R lists its draws in
    resample: Integers | None  # (I, draws) the series that each draw of mixed trends averages
    engine_notes: tuple[Note, ...] = ()  # what the engine lacked on this machine

    def by_chain(self, values: np.ndarray) -> np.ndarray:
        """Split the last axis, of pooled draws, into (chain, draw)."""
        return values.reshape(*values.shape[:-1], self.schedule.chains, -1)

    @property
    def kind(self) -> ModelKind:
        return KINDS[self.settings.model]

    @cached_property
    def paths(self) -> Paths:
        return Paths(
            logs=pooled(self.draws.log_abundance),
            years=self.prepared.years,
            seen=~np.isnan(self.prepared.model.log_observed),
            resample=self.resample,
            settings=self.settings,
        )

    @cached_property
    def population(self) -> Floats:
        """(T, draws) abundance: the reference index's, a census's total, or the average of mixed trends."""
        return self.kind.population(self.paths)

    @cached_property
    def window_changes(self) -> dict[Window, Floats]:
        """Draws of the change in percent over each window that the criterion looks at."""
        return {window: window.change(self.population) for window in self.prepared.windows}

    @cached_property
    def window(self) -> Window:
        """The window that is assessed: under A4, the one with the lowest median change."""
        return min(self.window_changes, key=lambda window: float(median(self.window_changes[window])))

    @property
    def period(self) -> tuple[int, int]:
        """The first and last year of the assessed window."""
        return int(self.prepared.years[self.window.start]), int(self.prepared.years[self.window.end])

    @property
    def change(self) -> Floats:
        """(draws,) the change in percent over the assessed window."""
        return self.window_changes[self.window]

    @cached_property
    def risk(self) -> Risk:
        return assess(self.change, self.settings)

    @cached_property
    def convergence(self) -> Convergence:
        """Of the change, and of every parameter that is estimated."""
        settings = self.settings
        chains = {each.name: each.draws for each in self.parameters if not each.is_fixed}
        advice = longer_run_advice(settings.engine, settings.until_converged)
        return Convergence(chains | {CHANGE: self.by_chain(self.change)}, self.schedule.thin, settings, advice)

    @cached_property
    def rates(self) -> dict[int, Floats]:
        """The median yearly log growth over all years (key 0) and over the last 1, 2 and 3 generations."""
        fitted = self.prepared.model.fitted_years
        length = self.prepared.generation_length
        yearly = np.ascontiguousarray(np.diff(self.kind.rate_levels(self.paths, fitted + 1), axis=0).T)
        rates = {0: median(yearly[:, : fitted - 1])}
        for generations in (1, 2, 3):
            if span := self.kind.rate_years(fitted, length, generations):
                rates[generations] = median(yearly[:, max(fitted - span, 0) :])
        return rates

    @cached_property
    def mean_log_rates(self) -> list[Floats]:
        """Each trend's mean yearly change in log abundance, as (trends, draws). A time block adds a second: its own."""
        before = pooled(self.draws.mean_rate) - pooled(self.draws.process_error) ** 2 / 2
        return [before, before + pooled(self.draws.block_effect)] if self.prepared.model.block.any() else [before]

    @cached_property
    def parameters(self) -> list[Parameter]:
        draws = self.draws
        model = self.prepared.model
        series = self.prepared.series
        process = Parameter("process error", "sigma.proc", draws.process_error, model.process_error is not None)
        observation = [
            Parameter(
                f"observation error of group {group}" if model.group_count > 1 else "observation error", None, values
            )
            for group, values in enumerate(draws.observation_error, start=1)
            if model.estimate_variance
        ]
        return self.kind.parameters(draws, series, [process, *observation])

    @cached_property
    def median_catchability(self) -> Floats:
        """(I,) each series' value for one unit of the population."""
        return median(pooled(self.draws.catchability))

    @cached_property
    def population_band(self) -> Band:
        """(T,) the population's median and interval."""
        return self.kind.centre(self.population, summarise(self.population, self.settings.coverage), self.settings)

    @cached_property
    def series_band(self) -> Band:
        """(T, I) each series' fitted values, in its own units."""
        return self.kind.series_band(self.paths, self.population_band, self.median_catchability)

    @cached_property
    def predicted_band(self) -> Band:
        """(T, I) where a new observation would fall."""
        return summarise(pooled(self.draws.predicted), self.settings.coverage)

    @cached_property
    def residuals(self) -> Floats:
        """(N, I) log(observed / fitted), NaN without an observation."""
        observed = self.prepared.observed
        return np.log(observed) - np.log(self.series_band.median[: len(observed)])

    @cached_property
    def median_spread(self) -> Floats:
        """(T, I) the median of each observation's total standard deviation."""
        model = self.prepared.model
        ordered = np.sort(pooled(self.draws.observation_error))
        middle = ordered[model.variance_group][:, [(ordered.shape[1] - 1) // 2, ordered.shape[1] // 2]]
        return np.sqrt(model.known_variance[..., None] + middle**2).mean(axis=-1)
