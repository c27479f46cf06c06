"""Find a series that is the sum of others, whether the series are columns or rows."""

from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from jara.tables import vocabulary

# The tests of values need this many.
FEWEST_ROWS = 5
# A rounded or separately estimated total stays this close to its parts, in four rows out of five.
CLOSE = 0.03
# One that takes in a few parts that are not listed stays this close to all the others.
ROUGH = 0.1
# Of up to this many possible parts, every set is tried. Of more, those in a run beside the total.
MOST_COMBINED, LONGEST_RUN = 9, 40


class Sum(NamedTuple):
    total: str
    parts: tuple[str, ...]
    is_sure: bool  # it is exact, or both close and headed as a total


def rounding(values: np.ndarray) -> float:
    """Return the unit of the last decimal that the values have: 1 for whole numbers."""
    scaled = values[np.isfinite(values), None] * 10.0 ** np.arange(10)
    return float(10.0 ** -np.append((np.abs(scaled - scaled.round()) < 1e-4).all(axis=0), True).argmax())


def find_sums(values: pd.DataFrame) -> list[Sum]:
    """Return the totals among the columns, subtotals first."""
    names, block, sums = list(values), values.to_numpy(float), []
    free, order = np.ones(len(names), dtype=bool), np.argsort(values.mean().fillna(0).to_numpy(), kind="stable")
    for total in order[2:]:
        is_headed = vocabulary.names_total(names[total])
        is_near = np.abs(np.arange(len(names)) - total) <= LONGEST_RUN
        others = np.flatnonzero(free & (is_near | is_headed | (total == order[-1])) & (np.arange(len(names)) != total))
        rows = block[~np.isnan(block[:, total])]
        small = others[~(rows[:, others] > (1 + CLOSE) * rows[:, [total]]).any(axis=0)]
        rows = rows[~np.isnan(rows[:, small]).all(axis=1)]
        if len(small) < 2 or not len(rows):
            continue
        sets, is_all = _sets(small, total), len(small) == free.sum() - 1
        parts, totals = np.nan_to_num(rows[:, small]), rows[:, [total]]
        misses = np.abs(parts @ sets.T - totals)
        best = int(misses.sum(axis=0).argmin())
        is_close = np.mean(misses[:, [best]] <= CLOSE * totals) >= 0.8
        is_rough = is_all and np.mean(np.abs(parts.sum(axis=1) - totals[:, 0]) <= ROUGH * totals[:, 0]) >= 0.8
        is_all &= bool(sets[best].all())
        is_exact = is_close and _is_exact(totals[:, 0], parts[:, sets[best]], is_all)
        if is_exact or is_headed or (is_rough and len(rows) >= FEWEST_ROWS):
            chosen = small[sets[best]] if is_close else small
            sums.append(Sum(names[total], tuple(names[each] for each in chosen), is_exact or (is_close and is_headed)))
            free[total] = False
    return sums


def _sets(columns: np.ndarray, total: int) -> np.ndarray:
    """Masks over the columns, the fullest first."""
    if len(columns) <= MOST_COMBINED:
        return _subsets(len(columns))
    steps, lengths = np.arange(len(columns)) - np.searchsorted(columns, total), np.arange(2, LONGEST_RUN)[:, None]
    runs = np.vstack([np.ones(len(columns), bool), (steps >= 0) & (steps < lengths), (steps < 0) & (steps >= -lengths)])
    return runs[runs.sum(axis=1) > 1]


@cache
def _subsets(count: int) -> np.ndarray:
    return np.array([each for each in product([True, False], repeat=count) if sum(each) > 1])


def _is_exact(total: np.ndarray, parts: np.ndarray, is_all: bool) -> bool:
    """A few small counts add up by chance in one of many sets, so a set needs more to show than all the others do."""
    unit, telling = rounding(total), total[(parts > 0).sum(axis=1) > 1]
    slack = 0 if unit == 1 else (unit + rounding(parts.ravel()) * parts.shape[1]) / 2
    if len(set(telling)) < FEWEST_ROWS or (np.abs(parts.sum(axis=1) - total) > slack + 1e-9 * total).any():
        return False
    digits = len(telling) * np.log10(1 + np.diff(telling).std() / (unit + 2 * slack))
    return bool((is_all and not slack) or digits >= 7)
