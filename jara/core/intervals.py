"""Medians and intervals. Draws always run along the last axis."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from jara.core.files import Summary
from jara.core.parsers import USUAL, Coverage

if TYPE_CHECKING:
    import pandas as pd

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]


@dataclass(frozen=True)
class Interval:
    """A posterior ``median``, with the ``lower`` and ``upper`` end of its interval."""

    median: float
    lower: float
    upper: float

    @classmethod
    def of(cls, draws: Floats, credibility: float = 0.95, equal_tailed: bool = False) -> "Interval":
        """Return the median of all ``draws``, with their highest-density or equal-tailed interval."""
        return cls(*map(float, summarise(draws.ravel(), Coverage(credibility, equal_tailed))))


def interval_summary(interval: Interval) -> Summary:
    return {"median": interval.median, "lower": interval.lower, "upper": interval.upper}


class Band(NamedTuple):
    """Medians and intervals of many quantities at once."""

    median: Floats
    lower: Floats
    upper: Floats

    def at(self, cells: Any) -> "Band":
        return Band(self.median[cells], self.lower[cells], self.upper[cells])


def summarise(draws: Floats, coverage: Coverage = USUAL) -> Band:
    """Return the median and interval of each quantity in ``draws``, whose last axis is summarised away.

    A highest-density interval is the first narrowest one, as in R's HDInterval.
    """
    if draws.ndim > 2:
        # A slice at a time stays in the processor's cache, and needs no second copy of all the draws.
        return Band(*np.stack([summarise(part, coverage) for part in draws], axis=1))
    ordered = np.sort(draws, axis=-1)
    if coverage.equal_tailed:
        tail = (1 - coverage.credibility) / 2
        return Band(_middle(ordered), *np.quantile(ordered, [tail, 1 - tail], axis=-1))
    count = ordered.shape[-1]
    candidates = count - math.floor(count * coverage.credibility)
    lowers, uppers = ordered[..., :candidates], ordered[..., count - candidates :]
    best = np.argmin(uppers - lowers, axis=-1)[..., None]
    return Band(
        _middle(ordered),
        np.take_along_axis(lowers, best, axis=-1)[..., 0],
        np.take_along_axis(uppers, best, axis=-1)[..., 0],
    )


def yearly_table(years: Integers, draws: Floats, coverage: Coverage = USUAL) -> "pd.DataFrame":
    """year, mean, median, lower and upper, from (years, draws)."""
    # Here, so that the fast engine starts without it.
    import pandas as pd

    return pd.DataFrame({"year": years, "mean": draws.mean(axis=-1), **summarise(draws, coverage)._asdict()})


def median(values: Floats) -> Floats:
    """Along the last axis. Several times quicker than ``np.median``, since NumPy's sort is vectorised."""
    return _middle(np.sort(values, axis=-1))


def _middle(ordered: Floats) -> Floats:
    count = ordered.shape[-1]
    return (ordered[..., (count - 1) // 2] + ordered[..., count // 2]) / 2
