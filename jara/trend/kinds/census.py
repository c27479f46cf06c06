"""Counts of separate sites, each with its own trend, summed."""

from collections.abc import Sequence

import numpy as np

from jara.core.intervals import Band, Floats, summarise
from jara.engines.model import LOG_LIMIT, Draws
from jara.trend.faults import OBSCURE_STOP, Fault, Remarks
from jara.trend.kinds.base import ModelKind, Parameter
from jara.trend.paths import Paths
from jara.trend.settings import Settings


class SeparateTrends(ModelKind):
    """The model that a census and mixed trends share."""

    structure = "census"
    process_limits = (1.0, np.log(0.1), np.log(5))
    has_sites = True

    def series_order(self, values: Floats) -> list[int]:
        return list(range(values.shape[1]))

    def scale(self, values: Floats, series: Sequence[str], as_r: bool, remarks: Remarks) -> Floats:
        return np.ones(len(series))

    def start(self, first_logs: Floats, means: Floats) -> tuple[Floats, Floats]:
        return first_logs, np.ones(len(means))

    def faults(self, settings: Settings) -> list[Fault]:
        return [OBSCURE_STOP] if settings.stochastic_projection or settings.process_error is not None else []

    def series_band(self, paths: Paths, population: Band, catchability: Floats) -> Band:
        return Band(*np.stack([summarise(paths.abundance(row), paths.settings.coverage) for row in paths.rows], axis=1))

    def rate_levels(self, paths: Paths, years: int) -> Floats:
        return np.log(paths.total[:years])

    def rate_years(self, fitted: int, length: float, generations: int) -> int | None:
        return max(round(generations * length), 1) if fitted > generations * round(length) else None

    def parameters(self, draws: Draws, series: Sequence[str], errors: list[Parameter]) -> list[Parameter]:
        rates = zip(series, draws.mean_rate, strict=True)
        return [*(Parameter(f"mean rate of {name}", f"r.{name}", each) for name, each in rates), *errors]


class Census(SeparateTrends):
    units = "Total count"
    counts_individuals = True

    def population(self, paths: Paths) -> Floats:
        if paths.settings.census_total == "plain":
            return paths.total
        # Halving the variance out makes the mean of each site's abundance its median on the log scale.
        total = [
            np.einsum("s,sd->d", np.exp(-paths.logs[row].var(axis=-1, ddof=1) / 2), paths.abundance(row))
            for row in paths.rows
        ]
        return np.maximum(total, np.exp(-LOG_LIMIT))

    def centre(self, population: Floats, band: Band, settings: Settings) -> Band:
        """R-JARA summarises its discounted total by the mean."""
        return band if settings.census_total == "plain" else band._replace(median=population.mean(axis=-1))

    def describe(self, series: Sequence[str], settings: Settings) -> str:
        if len(series) == 1:
            return "counts at 1 site"
        return f"counts at {len(series):,} sites, each with its own trend, which were summed"
