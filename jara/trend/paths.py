"""The sampled trends, before a kind of model makes one population of them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from jara.core.intervals import Floats, Integers
from jara.engines.model import LOG_LIMIT
from jara.trend.settings import Settings


@dataclass(frozen=True, kw_only=True)
class Paths:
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
