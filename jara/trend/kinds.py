"""What sets relative, census and mixed trends apart. Nothing else asks which kind a model is."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jara.core.errors import Kind
from jara.core.intervals import Band, Floats, Integers, median, summarise
from jara.engines.model import LOG_LIMIT, Draws
from jara.trend.options import Settings
from jara.trend.r_faults import INDEX_UNITS, OBSCURE_STOP, UNIFORM_NOISE, Fault, Remarks

# --- The sampled trends, before a kind of model makes one population of them.


@dataclass(frozen=True, kw_only=True)
class Paths:
    """The draws of every trend in log abundance, with the chains pooled."""

    logs: Floats  # (T, S, draws)
    years: Integers  # (T,)
    seen: NDArray[np.bool_]  # (T, I) where a series was observed
    resample: Integers | None  # (I, draws) the series that each draw of mixed trends averages
    settings: Settings

    def abundance(self, row: int) -> Floats:
        """(S, draws) in one year. All the years at once would be a second copy of the largest array."""
        levels = np.clip(self.logs[row], -LOG_LIMIT, LOG_LIMIT)
        return np.exp(levels, out=levels)

    @property
    def rows(self) -> range:
        return range(len(self.logs))

    @cached_property
    def total(self) -> Floats:
        """(T, draws) the plain sum over the trends."""
        return np.array([self.abundance(row).sum(axis=0) for row in self.rows])


# --- What a kind of model must settle. Arrays have T modelled years, N fitted ones, I series and S trends.


class Parameter(NamedTuple):
    """One quantity whose convergence is checked."""

    name: str
    r_name: str | None  # its row in R's Estimates table
    draws: Floats  # (chain, draw)
    is_fixed: bool = False


class ModelKind(ABC):
    """How one --model scales its series, makes a population of their trends and names its parameters."""

    structure: str  # what the engines fit
    process_limits: tuple[float, float, float]
    units: str  # of the population, on an axis
    has_sites: bool  # each series has a trend of its own
    counts_individuals = False  # the population is a number of individuals
    resamples = False  # each draw averages its own resample of the series

    @abstractmethod
    def series_order(self, values: Floats) -> list[int]:
        """The columns of (N, I) values in the order that the model takes them."""

    @abstractmethod
    def scale(self, values: Floats, series: Sequence[str], as_r: bool, remarks: Remarks) -> Floats:
        """(I,) what each series is multiplied by for the fit."""

    @abstractmethod
    def start(self, first_logs: Floats, means: Floats) -> tuple[Floats, Floats]:
        """Each trend's prior mean in the first year, and each series' starting catchability."""

    @abstractmethod
    def faults(self, settings: Settings) -> list[Fault]:
        """Those of R-JARA's faults that these settings meet."""

    @abstractmethod
    def population(self, paths: Paths) -> Floats:
        """(T, draws)"""

    def centre(self, population: Floats, band: Band, settings: Settings) -> Band:
        """The population's summary, from its draws and their median and interval."""
        return band

    @abstractmethod
    def series_band(self, paths: Paths, population: Band, catchability: Floats) -> Band:
        """(T, I) each series' fitted values, in its own units."""

    @abstractmethod
    def rate_levels(self, paths: Paths, years: int) -> Floats:
        """(years, draws) the logarithms whose differences are the yearly rates."""

    @abstractmethod
    def rate_years(self, fitted: int, length: float, generations: int) -> int | None:
        """How many years the rate of the last generations covers, or None if the data are too short."""

    @abstractmethod
    def parameters(self, draws: Draws, series: Sequence[str], errors: list[Parameter]) -> list[Parameter]:
        """In the order of R's Estimates table."""

    @abstractmethod
    def describe(self, series: Sequence[str], settings: Settings) -> str:
        """The data, as the methods name them."""


# --- Several indices of one population.

SMALLEST_SHARE = 1 / 500


class Relative(ModelKind):
    structure = "relative"
    process_limits = (0.5, np.log(0.5), np.log(2))
    units = "Relative abundance"
    has_sites = False

    def series_order(self, values: Floats) -> list[int]:
        """The largest in the first year is the reference, and comes first."""
        reference = int(np.nanargmax(values[0]))
        return sorted(range(values.shape[1]), key=lambda column: column != reference)

    def scale(self, values: Floats, series: Sequence[str], as_r: bool, remarks: Remarks) -> Floats:
        """The gamma prior on 1/q cuts off above about 1000, which would bend the trend to suit the units."""
        means = np.nanmean(values, axis=0)
        small = means < SMALLEST_SHARE * means[0]
        if small.any():
            remarks.fault(INDEX_UNITS)
        if as_r or not small.any():
            return np.ones(len(means))
        remarks.add(
            Kind.CHANGED_DATA,
            "Rescaled for the fit, being under 1/500 of {reference:quoted}, and reported in the original units: "
            "{series:all names}.",
            reference=series[0],
            series=[series[column] for column in np.flatnonzero(small).tolist()],
        )
        return np.where(small, means[0] / means, 1.0)

    def start(self, first_logs: Floats, means: Floats) -> tuple[Floats, Floats]:
        return first_logs[:1], means / means[0]

    def faults(self, settings: Settings) -> list[Fault]:
        return [UNIFORM_NOISE] if settings.stochastic_projection else []

    def population(self, paths: Paths) -> Floats:
        return paths.total

    def series_band(self, paths: Paths, population: Band, catchability: Floats) -> Band:
        return Band(*(part[:, None] * catchability for part in population))

    def rate_levels(self, paths: Paths, years: int) -> Floats:
        return paths.logs[:years, 0]

    def rate_years(self, fitted: int, length: float, generations: int) -> int | None:
        """As in R-JARA, the last generation starts a year early."""
        span = max(round(generations * length), 1)
        if fitted <= generations * length:
            return None
        return span + 1 if generations == 1 else span

    def parameters(self, draws: Draws, series: Sequence[str], errors: list[Parameter]) -> list[Parameter]:
        scales = zip(series, draws.catchability, strict=True)
        catchability = [Parameter(f"catchability of {name}", f"q.{name}", each) for name, each in scales]
        return [Parameter("mean rate", "mu.r", draws.mean_rate[0]), *errors, *catchability]

    def describe(self, series: Sequence[str], settings: Settings) -> str:
        if len(series) == 1:
            return "one index of relative abundance"
        return f'{len(series)} indices of relative abundance, each with a catchability relative to "{series[0]}"'


# --- Counts of separate sites, each with its own trend, summed.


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


# --- Separate populations, resampled in each draw and averaged.

AVERAGES = {"geomean": "geometric mean", "mean": "mean", "median": "median"}


class Mixed(SeparateTrends):
    units = "Average of the series"
    resamples = True

    def population(self, paths: Paths) -> Floats:
        return np.array([average(_resampled(paths, row), paths.settings.mixed_scale) for row in paths.rows])

    def describe(self, series: Sequence[str], settings: Settings) -> str:
        text = (
            f"{len(series)} series with their own trends, resampled in each draw and combined by their "
            f"{AVERAGES[settings.mixed_scale]}"
        )
        if settings.no_backcast_before is None:
            return text
        return f"{text}. Before {settings.no_backcast_before} a series counts only in years when it was observed"


def average(values: Floats, scale: str) -> Floats:
    """Along the first axis, passing over NaN."""
    if scale == "geomean":
        return np.exp(np.nanmean(np.log(values), axis=0))
    if scale == "mean":
        return np.nanmean(values, axis=0)
    return np.nanmedian(values, axis=0) if np.isnan(values).any() else median(values.T)


def share_above(paths: Paths, threshold: float) -> Floats:
    """(T, draws) the share of each draw's series that are above a level."""
    years = (_resampled(paths, row) for row in paths.rows)
    return np.array([(values > threshold).sum(axis=0) / (~np.isnan(values)).sum(axis=0) for values in years])


def _resampled(paths: Paths, row: int) -> Floats:
    """(I, draws), with NaN for a series that may not be cast back to this year."""
    assert paths.resample is not None
    values = paths.abundance(row)
    seen = paths.seen[row]
    limit = paths.settings.no_backcast_before
    if limit is None or paths.years[row] >= limit or not seen.any():
        return np.take_along_axis(values, paths.resample, axis=0)
    values = np.where(seen[:, None], values, np.nan)
    return np.where(seen[paths.resample].any(axis=0), np.take_along_axis(values, paths.resample, axis=0), values)


# --- Each kind, by the name that --model gives it.

KINDS: dict[str, ModelKind] = {"relative": Relative(), "census": Census(), "mixed.trends": Mixed()}
