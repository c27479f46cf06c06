"""What is kept of each population's fit and of each group's index."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from jara.core.coverage import Coverage
from jara.core.intervals import Band, Floats, Integers, Interval, yearly_table


@dataclass(frozen=True)
class Trend:
    """What is kept of one population's fit."""

    years: Integers
    band: Band
    observed: Floats  # (fitted years, series) on the reference series' scale
    converged: bool
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class Index:
    table: pd.DataFrame
    changes: dict[str, Interval]  # in percent: in total, a year and a decade
    carried: list[int]  # the years without data
    draws: Floats | None  # (years, draws)

    @classmethod
    def of(cls, draws: Floats, years: Integers, informed: Integers, coverage: Coverage) -> "Index":
        spans = {"total": len(informed), "yearly": 1, "decadal": 10}
        rate = np.log(draws[-1]) / len(informed)
        changes = {
            name: Interval.of(100 * np.expm1(np.minimum(rate * span, 250)), *coverage) for name, span in spans.items()
        }
        return cls(yearly_table(years, draws, coverage), changes, np.delete(years, [0, *informed]).tolist(), draws)
