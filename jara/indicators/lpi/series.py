"""What is kept of each population's fit and of each group's index."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from jara.core.coverage import Coverage
from jara.core.intervals import Band, Floats, Integers, Interval, yearly_table
from jara.core.notes import Note


@dataclass(frozen=True)
class Trend:
    """What is kept of one population's fit."""

    years: Integers
    band: Band
    observed: Floats  # (fitted years, series) on the reference series' scale
    converged: bool
    notes: tuple[Note, ...]


@dataclass(frozen=True)
class Index:
    """One group's index, which is 1 in the first year."""

    table: pd.DataFrame  # year, mean, median, lower and upper
    changes: dict[str, Interval]  # in percent: in total, a year and a decade
    carried: list[int]  # the years without data
    draws: Floats | None  # (years, draws)

    @classmethod
    def of(cls, draws: Floats, years: Integers, informed: Integers, coverage: Coverage) -> "Index":
        """Summarise (years, draws) of an index. ``informed`` are the rows whose change rests on data."""
        changes = {name: Interval.of(change, *coverage) for name, change in _changes(draws[-1], len(informed)).items()}
        return cls(yearly_table(years, draws, coverage), changes, np.delete(years, [0, *informed]).tolist(), draws)

    @classmethod
    def bootstrapped(
        cls, estimate: Floats, draws: Floats, years: Integers, informed: Integers, credibility: float
    ) -> "Index":
        """Return the (years,) estimate with a percentile bootstrap interval. It stands for both mean and median."""
        index = cls.of(draws, years, informed, Coverage(credibility, True))
        estimated = _changes(estimate[-1], len(informed))
        changes = {name: replace(interval, median=float(estimated[name])) for name, interval in index.changes.items()}
        return replace(index, table=index.table.assign(mean=estimate, median=estimate), changes=changes)


class Indices(NamedTuple):
    """What one method makes of a design."""

    groups: dict[str, Index]
    jackknife: dict[str, Index]
    outcomes: dict[str, Trend | str]  # for each population its fit, or why it has none


def _changes(last: Floats, steps: int) -> dict[str, Floats]:
    """Return the change in percent, in total, a year and a decade, at a constant rate over ``steps`` years."""
    spans = {"total": steps, "yearly": 1, "decadal": 10}
    return {name: 100 * np.expm1(np.minimum(np.log(last) / steps * span, 250)) for name, span in spans.items()}
