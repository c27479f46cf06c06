"""From the populations' yearly changes to each group's index, whichever method made them."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from jara.core.errors import Note
from jara.core.intervals import Band, Floats, Integers, Interval, yearly_table
from jara.core.parsers import Coverage

# --- Average yearly changes up a hierarchy, as they arrive.

# From the widest unit down to the population, such as (ocean, region, species, population).
Lineage = tuple[str, ...]


class Changes(NamedTuple):
    """Draws of the yearly log10 change, for the years that have one."""

    rows: np.ndarray
    values: Floats  # (rows, draws)


class NestedMean:
    """A unit is averaged, and its memory freed, as soon as its last member has arrived.

    In each year, a member with no change is left out of its unit's mean.
    """

    def __init__(self, lineages: Iterable[Lineage], years: int, weight: Callable[[Lineage], float]) -> None:
        units = {lineage[:depth] for lineage in lineages for depth in range(1, len(lineage) + 1)}
        self._awaited = Counter(unit[:-1] for unit in units)
        self._sums: dict[Lineage, tuple[Floats, Floats]] = {}
        self._years = years
        self._weight = weight

    def add(self, member: Lineage, changes: Changes | None) -> Changes | None:
        """Pass None for a member that has nothing to give. The last member's call returns the overall mean."""
        unit = member[:-1]
        if changes is not None and (weight := self._weight(member)) > 0:
            if unit not in self._sums:
                self._sums[unit] = np.zeros((self._years, changes.values.shape[1])), np.zeros(self._years)
            total, weights = self._sums[unit]
            total[changes.rows] += weight * changes.values
            weights[changes.rows] += weight
        self._awaited[unit] -= 1
        if self._awaited[unit]:
            return None
        mean = None
        if unit in self._sums:
            total, weights = self._sums.pop(unit)
            rows = np.flatnonzero(weights)
            mean = Changes(rows, total[rows] / weights[rows, None])
        return self.add(unit, mean) if unit else mean


def chained_index(changes: Changes, years: int) -> Floats:
    """Return the index, (years, draws), starting at 1. A year without a change carries it forward."""
    steps = np.zeros((years, changes.values.shape[1]))
    steps[changes.rows] = changes.values
    return 10 ** np.clip(np.cumsum(steps, axis=0), -100, 100)


# --- What is kept of each population's fit and of each group's index.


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
