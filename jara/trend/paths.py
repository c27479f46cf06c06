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

    @cached_property
    def abundance(self) -> Floats:
        """(T, S, draws)"""
        levels = np.clip(self.logs, -LOG_LIMIT, LOG_LIMIT)
        return np.exp(levels, out=levels)

    @cached_property
    def total(self) -> Floats:
        """(T, draws) the plain sum over the trends."""
        return self.abundance.sum(axis=1)
