"""What follows from a fit's draws: the population, its change and its rates."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from jara.core.intervals import Band, Floats, Integers, median, summarise
from jara.engines.model import LOG_LIMIT, Draws, Schedule
from jara.redlist.windows import Window
from jara.trend.preparation import Prepared
from jara.trend.settings import Settings


def pooled(array: Floats) -> Floats:
    """Join the chain and draw axes."""
    return array.reshape(*array.shape[:-2], -1)


class Parameter(NamedTuple):
    name: str
    r_name: str | None  # its row in R's Estimates table
    draws: Floats  # (chain, draw)
    is_fixed: bool = False


@dataclass(frozen=True, kw_only=True)
class Posterior:
    """Derived arrays have the pooled chains along their last axis, in the order they were drawn."""

    settings: Settings
    prepared: Prepared
    schedule: Schedule
    draws: Draws  # in each series' own units
    order: Integers  # the shuffle that R lists its draws in
    resample: Integers | None  # (I, draws) the series that each draw of mixed trends averages

    def by_chain(self, values: np.ndarray) -> np.ndarray:
        return values.reshape(*values.shape[:-1], self.schedule.chains, -1)

    @cached_property
    def abundance(self) -> Floats:
        """(T, S, draws)"""
        levels = np.clip(pooled(self.draws.log_abundance), -LOG_LIMIT, LOG_LIMIT)
        return np.exp(levels, out=levels)

    @cached_property
    def total(self) -> Floats:
        """(T, draws) the plain sum over the trends."""
        return self.abundance.sum(axis=1)

    @cached_property
    def population(self) -> Floats:
        """(T, draws)"""
        if self.settings.model == "relative":
            return self.abundance[:, 0]
        if self.settings.model == "mixed.trends":
            return np.array([self.mixed_average(self._resampled(row)) for row in range(len(self.abundance))])
        # Halving the variance out makes the mean of each site's abundance its median on the log scale.
        variances = np.array([year.var(axis=-1, ddof=1) for year in pooled(self.draws.log_abundance)])
        total = np.einsum("ts,tsd->td", np.exp(-variances / 2), self.abundance)
        return np.maximum(total, np.exp(-LOG_LIMIT))

    @cached_property
    def window_changes(self) -> dict[Window, Floats]:
        return {window: window.change(self.population) for window in self.prepared.windows}

    @cached_property
    def window(self) -> Window:
        """The window that is assessed: under A4, the one with the lowest median change."""
        return min(self.window_changes, key=lambda window: float(median(self.window_changes[window])))

    @property
    def change(self) -> Floats:
        return self.window_changes[self.window]

    @cached_property
    def rates(self) -> dict[int, Floats]:
        """The median yearly log growth over all years (key 0) and over the last 1, 2 and 3 generations."""
        fitted, length = self.prepared.model.fitted_years, self.prepared.generation_length
        relative = self.settings.model == "relative"
        levels = pooled(self.draws.log_abundance)[: fitted + 1, 0] if relative else np.log(self.total[: fitted + 1])
        yearly = np.ascontiguousarray(np.diff(levels, axis=0).T)
        rates = {0: median(yearly[:, : fitted - 1])}
        for generations in (1, 2, 3):
            if fitted > generations * (length if relative else round(length)):
                span = max(round(generations * length), 1) + (relative and generations == 1)
                rates[generations] = median(yearly[:, max(fitted - span, 0) :])
        return rates

    @cached_property
    def parameters(self) -> list[Parameter]:
        draws, model, series = self.draws, self.prepared.model, self.prepared.series
        process = Parameter("process error", "sigma.proc", draws.process_error, model.process_error is not None)
        observation = [
            Parameter("observation error" + f" of group {group}" * (model.group_count > 1), None, values)
            for group, values in enumerate(draws.observation_error, start=1)
            if model.estimate_variance
        ]
        if model.kind == "census":
            rates = zip(series, draws.mean_rate, strict=True)
            return [
                *(Parameter(f"mean rate of {name}", f"r.{name}", each) for name, each in rates),
                process,
                *observation,
            ]
        scales = zip(series, draws.catchability, strict=True)
        catchability = [Parameter(f"catchability of {name}", f"q.{name}", each) for name, each in scales]
        return [Parameter("mean rate", "mu.r", draws.mean_rate[0]), process, *observation, *catchability]

    @cached_property
    def median_catchability(self) -> Floats:
        return median(pooled(self.draws.catchability))

    @cached_property
    def population_band(self) -> Band:
        """(T,) A census total is summarised by its mean, as in R-JARA."""
        band = summarise(self.population, self.settings.credibility)
        return band._replace(median=self.population.mean(axis=-1)) if self.settings.model == "census" else band

    @cached_property
    def series_band(self) -> Band:
        """(T, I) each series' fitted values, in its own units."""
        if self.settings.model == "relative":
            return Band(*(part[:, None] * self.median_catchability for part in self.population_band))
        return summarise(self.abundance, self.settings.credibility)

    @cached_property
    def predicted_band(self) -> Band:
        return summarise(pooled(self.draws.predicted), self.settings.credibility)

    @cached_property
    def residuals(self) -> Floats:
        """(N, I) log(observed / fitted), NaN without an observation."""
        observed = self.prepared.observed
        return np.log(observed) - np.log(self.series_band.median[: len(observed)])

    @cached_property
    def median_spread(self) -> Floats:
        """(T, I) the median of each observation's total standard deviation."""
        model, ordered = self.prepared.model, np.sort(pooled(self.draws.observation_error))
        middle = ordered[model.variance_group][:, [(ordered.shape[1] - 1) // 2, ordered.shape[1] // 2]]
        return np.sqrt(model.known_variance[..., None] + middle**2).mean(axis=-1)

    def share_above(self, threshold: float) -> Floats:
        """(T, draws) the share of each draw's mixed series that are above a level."""
        years = map(self._resampled, range(len(self.abundance)))
        return np.array([(values > threshold).sum(axis=0) / (~np.isnan(values)).sum(axis=0) for values in years])

    def mixed_average(self, values: Floats) -> Floats:
        """Average along the first axis, passing over NaN."""
        if self.settings.mixed_scale == "geomean":
            return np.exp(np.nanmean(np.log(values), axis=0))
        if self.settings.mixed_scale == "mean":
            return np.nanmean(values, axis=0)
        return np.nanmedian(values, axis=0) if np.isnan(values).any() else median(values.T)

    def _resampled(self, row: int) -> Floats:
        """(I, draws), with NaN for a series that may not be cast back to this year."""
        assert self.resample is not None
        values, limit = self.abundance[row], self.settings.no_backcast_before
        seen = ~np.isnan(self.prepared.model.log_observed[row])
        if limit is None or self.prepared.years[row] >= limit or not seen.any():
            return np.take_along_axis(values, self.resample, axis=0)
        values = np.where(seen[:, None], values, np.nan)
        return np.where(seen[self.resample].any(axis=0), np.take_along_axis(values, self.resample, axis=0), values)
