"""Average yearly changes up a hierarchy, as they arrive."""

from collections import Counter
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from jara.core.intervals import Floats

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
        self._years, self._weight = years, weight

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
