"""Separate populations, resampled in each draw and averaged."""

from collections.abc import Sequence

import numpy as np

from jara.core.intervals import Floats, median
from jara.trend.kinds.census import SeparateTrends
from jara.trend.paths import Paths
from jara.trend.settings import Settings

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
    values, seen, limit = paths.abundance(row), paths.seen[row], paths.settings.no_backcast_before
    if limit is None or paths.years[row] >= limit or not seen.any():
        return np.take_along_axis(values, paths.resample, axis=0)
    values = np.where(seen[:, None], values, np.nan)
    return np.where(seen[paths.resample].any(axis=0), np.take_along_axis(values, paths.resample, axis=0), values)
