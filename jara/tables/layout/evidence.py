"""What the values of columns prove, whatever their headings: sums, and one column following from others."""

import math
from collections.abc import Iterable, Iterator
from enum import Enum, auto
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from jara.core.errors import Kind, Note
from jara.tables import vocabulary

# --- Find a series that is the sum of others, whether the series are columns or rows.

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
    slips: tuple[int, ...] = ()  # the positions of the few rows in which a sure total is not its parts' sum


def rounding(values: np.ndarray) -> float:
    """Return the unit of the last decimal that the values have: 1 for whole numbers."""
    scaled = values[np.isfinite(values), None] * 10.0 ** np.arange(10)
    return float(10.0 ** -np.append((np.abs(scaled - scaled.round()) < 1e-4).all(axis=0), True).argmax())


def find_sums(values: pd.DataFrame) -> list[Sum]:
    """Return the totals among the columns, subtotals first."""
    names = list(values)
    block = values.to_numpy(float)
    sums = []
    free = np.ones(len(names), dtype=bool)
    # By the median, which one mistyped cell does not move. A total is at least as large as two others.
    order = np.lexsort([values.mean().fillna(0), values.median().fillna(0)])
    for total in (each for place, each in enumerate(order) if place > 1 or vocabulary.names_total(names[each])):
        is_headed = vocabulary.names_total(names[total])
        is_near = np.abs(np.arange(len(names)) - total) <= LONGEST_RUN
        others = np.flatnonzero(free & (is_near | is_headed | (total == order[-1])) & (np.arange(len(names)) != total))
        given = np.flatnonzero(~np.isnan(block[:, total]))
        is_larger = block[given][:, others] > (1 + CLOSE) * block[given][:, [total]]
        small = others[is_larger.sum(axis=0) <= _slips_allowed(len(given))]
        given = given[~np.isnan(block[given][:, small]).all(axis=1)]
        if len(small) < 2 or not len(given):
            continue
        sets = _sets(small, total)
        parts = np.nan_to_num(block[given][:, small])
        totals = block[given, total]
        misses = np.abs(parts @ sets.T - totals[:, None])
        # A set is judged without its worst rows, where a cell may be mistyped.
        judged = len(given) - _slips_allowed(len(given))
        best = int(np.sort(misses, axis=0)[:judged].sum(axis=0).argmin())
        is_close = np.mean(misses[:, best] <= CLOSE * totals) >= 0.8
        has_all = len(small) == free.sum() - 1
        is_rough = has_all and np.mean(np.abs(parts.sum(axis=1) - totals) <= ROUGH * totals) >= 0.8
        slips = _slips(totals, parts[:, sets[best]], has_all and sets[best].all()) if is_close else None
        if slips is not None or is_headed or (is_rough and len(given) >= FEWEST_ROWS):
            chosen = tuple(names[each] for each in (small[sets[best]] if is_close else small))
            is_sure = slips is not None or bool(is_close and is_headed)
            if slips is None:
                slips = is_sure & (misses[:, best] > ROUGH * totals)
            sums.append(Sum(names[total], chosen, is_sure, tuple(given[slips].tolist())))
            free[total] = False
    return sums


def _sets(columns: np.ndarray, total: int) -> np.ndarray:
    """Masks over the columns, the fullest first."""
    if len(columns) <= MOST_COMBINED:
        return _subsets(len(columns))
    steps = np.arange(len(columns)) - np.searchsorted(columns, total)
    lengths = np.arange(2, LONGEST_RUN)[:, None]
    runs = np.vstack([np.ones(len(columns), bool), (steps >= 0) & (steps < lengths), (steps < 0) & (steps >= -lengths)])
    return runs[runs.sum(axis=1) > 1]


@cache
def _subsets(count: int) -> np.ndarray:
    return np.array([each for each in product([True, False], repeat=count) if sum(each) > 1])


def _slips_allowed(rows: int) -> int:
    return rows // 8


def _slips(total: np.ndarray, parts: np.ndarray, has_all: bool) -> np.ndarray | None:
    """Return which rows disagree, if the total is otherwise exactly the sum of the parts; else None.

    A few small counts add up by chance in one of many sets, so a set needs more to show than all the others do.
    """
    unit = rounding(total)
    slack = 0 if unit == 1 else (unit + rounding(parts.ravel()) * parts.shape[1]) / 2
    disagrees = np.abs(parts.sum(axis=1) - total) > slack + 1e-9 * total
    telling = total[((parts > 0).sum(axis=1) > 1) & ~disagrees]
    if len(set(telling)) < FEWEST_ROWS or disagrees.sum() > _slips_allowed(len(telling) + disagrees.sum()):
        return None
    digits = len(telling) * np.log10(1 + np.diff(telling).std() / (unit + 2 * slack))
    if disagrees.any():
        return disagrees if digits >= 7 + 3 * disagrees.sum() else None
    return disagrees if (has_all and not slack) or digits >= 7 else None


def slip_note(source: str, found: Sum, years: Iterable[int]) -> Note:
    text = '{source}: "{total}" is not the sum of its parts in {years:years}, so a cell there may be mistyped.'
    return Note(Kind.DOUBT, text, source=source, total=found.total, years=list(years))


# --- Find a column that follows from the year or from other columns.

# Columns are compared within overlapping runs of this many, so that the work is linear in the width.
RUN = 48
# Among no more columns than this, every pair is tried. Among more, only those that move together.
FEW = 8
CONSTANT = "the same in every row"
# A `pattern` below the first is no more than chance gives, and one above the second is unmistakable.
FAINT, CLEAR = 0.25, 0.5
EXCEL_EPOCH = 1900


class Proof(Enum):
    SURE = auto()
    LIKELY = auto()  # unless the columns are sites, one of which could be so by chance
    PROBABLE = auto()  # enough to ask
    POSSIBLE = auto()  # enough to ask of indices, but common among sites of different sizes
    PRODUCT = auto()  # the first column is the product of the others, but any of them may be the abundance


class Finding(NamedTuple):
    columns: tuple[str, ...]  # that are no series of their own
    reason: str
    proof: Proof
    sources: tuple[str, ...] = ()  # that they follow from


def find_evidence(values: pd.DataFrame, years: np.ndarray, groups: np.ndarray) -> list[Finding]:
    """``values`` has a column for each candidate, and ``groups`` numbers each row's series."""
    alone = (_by_itself(str(name), column.to_numpy(), years, groups) for name, column in values.items())
    findings = list(filter(None, alone))
    rest = values.drop(columns=[found.columns[0] for found in findings if found.reason == CONSTANT])
    for start in range(0, max(rest.shape[1] - RUN // 2, 1), RUN // 2):
        run = rest.iloc[:, start : start + RUN]
        together = run.diff().corr().fillna(0) if run.shape[1] > FEW else pd.DataFrame(1, run.columns, run.columns)
        findings += [*_logarithms(run, together, groups), *find_limits(run, together), *_multiples(run)]
    return list(dict.fromkeys(findings))


def _by_itself(name: str, values: np.ndarray, years: np.ndarray, groups: np.ndarray) -> Finding | None:
    given = ~np.isnan(values) & (years >= 0)
    values = values[given]
    years = years[given]
    groups = groups[given]
    if len(set(years)) < FEWEST_ROWS or not values.any():
        return None
    # Stock Synthesis marks a row as unused by the sign of its fleet's number.
    if np.ptp(np.abs(values)) == 0:
        return Finding((name,), CONSTANT, Proof.LIKELY if values.min() > 0 else Proof.SURE)
    if len(values) > FEWEST_ROWS and (np.ptp(values - years) == 0 or np.abs(values - years).max() <= 1):
        return Finding((name,), "another column of years", Proof.SURE)
    if len(values) > FEWEST_ROWS and np.abs(EXCEL_EPOCH + values / 365.25 - years - 0.5).max() <= 1.5:
        return Finding((name,), "dates, as Excel's day numbers", Proof.SURE)
    # Each series may have a line of its own, as a counter of years that starts again in each does.
    within = _centred(values, groups)
    if np.abs(_off_lines(values, years, groups)).max() <= (
        min(0.75 * rounding(values), np.ptp(within) / 100) + 1e-9 * np.ptp(values)
    ) and len(values) >= 3 * len(set(groups)):
        return Finding((name,), "a straight line in the year", Proof.LIKELY)
    if _numbers_rows(values, years, groups):
        return Finding((name,), "a number or day that tells the rows of a year apart", Proof.LIKELY)
    return None


def _off_lines(values: np.ndarray, years: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """Return how far each value lies from a straight line through its own series."""
    time = _centred(years.astype(float), groups)
    within = _centred(values, groups)
    slopes = np.bincount(groups, time * within) / np.maximum(np.bincount(groups, time**2), 1e-9)
    return within - slopes[groups] * time


def _numbers_rows(values: np.ndarray, years: np.ndarray, groups: np.ndarray) -> bool:
    """Whether whole numbers count the rows; or rise through the visits of every year, as days do, with no trend."""
    if (values % 1).any():
        return False
    steps = np.diff(values)
    if len(steps) > 2 * len(set(years)) and np.mean(steps == 1) > 0.8:
        return True
    rises = pd.Series(values).groupby([groups, years]).diff().dropna()
    is_in_year = values.min() >= 0 and values.max() <= 366
    return len(rises) >= 2 * FEWEST_ROWS and is_in_year and (rises > 0).all() and pattern(values, years, groups) < FAINT


def pattern(values: np.ndarray, years: np.ndarray, groups: np.ndarray) -> float:
    """Return the share of the values' variance that their series' levels and trends explain, beyond chance.

    Abundance differs between sites and drifts over the years. Weather, days and body sizes mostly do neither.
    It is NaN where there are too few values to tell.
    """
    given = ~np.isnan(values) & (years >= 0)
    values = values[given]
    years = years[given]
    groups = groups[given]
    freedom = len(values) - 2 * len(set(groups))
    if freedom < FEWEST_ROWS or not np.ptp(values):
        return math.nan
    logs = np.log(values + values.mean() / 100) if values.min() >= 0 else values
    return float(1 - (_off_lines(logs, years, groups) ** 2).sum() / freedom / logs.var(ddof=1))


def _logarithms(run: pd.DataFrame, together: pd.DataFrame, groups: np.ndarray) -> Iterator[Finding]:
    """Each group may have its own offset."""
    for name in run.columns[run.abs().max() <= 50]:
        for other in run.columns[(together[name] > 0.4) & (run.columns != name)]:
            both = (run[name].notna() & (run[other] > 0)).to_numpy()
            ours = run[name].to_numpy()[both]
            theirs = run[other].to_numpy()[both]
            among = groups[both]
            if len(ours) < FEWEST_ROWS or not ((logs := _centred(ours, among)).any() and _centred(theirs, among).any()):
                continue
            shapes = [_centred(np.log(theirs + offset), among) for offset in (0, 1)]
            misfit = min(np.std(logs - shape / math.log(base)) for base in (math.e, 10, 2) for shape in shapes)
            # Over a narrow range, a mere change of units looks much the same.
            plain = _centred(theirs, among)
            if misfit < min(0.1 * logs.std(), np.std(logs - plain * (logs @ plain) / (plain @ plain))):
                yield Finding((name,), f'the logarithm of "{other}"', Proof.SURE, (other,))


def _centred(values: np.ndarray, groups: np.ndarray) -> np.ndarray:
    return values - (np.bincount(groups, values) / np.maximum(np.bincount(groups), 1))[groups]


def find_limits(run: pd.DataFrame, together: pd.DataFrame) -> Iterator[Finding]:
    """Pairs that always bracket a third, the best proven first. ``together`` correlates the columns' steps."""
    names = list(run)
    block = run.to_numpy()
    found = []
    gaps = block[:, :, None] - block[:, None]
    below = (gaps < 0).any(axis=0) & ~(gaps > 0).any(axis=0)
    closeness = together.to_numpy()
    sides = np.array([vocabulary.limit_side(name) for name in names])
    for mid, name in enumerate(names):
        near = np.isin(np.arange(len(names)), np.argsort(-closeness[mid])[: FEW + 1]) & (closeness[mid] > 0.4)
        lows = below[:, mid] & (near | (sides < 0))
        highs = below[mid] & (near | (sides > 0))
        for low, high in product(np.flatnonzero(lows), np.flatnonzero(highs)):
            is_headed = vocabulary.name_limits(names[low], name, names[high])
            if proof := Proof.SURE if is_headed else _bracket(block[:, [low, mid, high]].T):
                reason = f'the limits of an interval around "{name}"'
                found.append((not is_headed, Finding((names[low], names[high]), reason, proof, (name,))))
    yield from (finding for _, finding in sorted(found, key=lambda pair: (pair[0], pair[1].proof.value)))


def _bracket(rows: np.ndarray) -> Proof | None:
    """Limits keep the estimate midway at every turn, or share its ups and downs, or at least its gaps and trend."""
    is_whole = np.isfinite(rows).all(axis=0)
    plain = rows[:, is_whole]
    logs = np.log(rows[:, is_whole & (rows[0] > 0)])
    if plain.shape[1] < FEWEST_ROWS + 2 or np.isfinite(rows[[0, 2]]).sum(axis=1).max() > np.isfinite(rows[1]).sum():
        return None
    # Copies of one series in other units have a fixed relative width, and smooth curves a nearly fixed one.
    is_smooth = logs.shape[1] > 2 and _roughness(logs[1]) < 0.02
    if np.std(logs[2] - logs[0] if logs.size else plain[2] - plain[0]) >= (0.02 if is_smooth else 0.005):
        for lower, centre, upper in (each for each in (plain, logs) if each.shape[1] >= FEWEST_ROWS + 2):
            offset = centre - (lower + upper) / 2
            if (np.abs(offset) <= 0.12 * (upper - lower)).all() and _roughness(offset) < 0.2 * _roughness(centre):
                return Proof.SURE
    if logs.shape[1] < FEWEST_ROWS + 2 or is_whole.sum() < 0.8 * np.isfinite(rows[1]).sum():
        return None
    widths = np.diff(logs, axis=0)
    if np.median(widths, axis=1).max() > math.log(4) or _roughness(logs[1]) < 0.02:
        return None
    halves = [np.median(half) for half in np.array_split(widths[1] - widths[0], 2)]
    if np.abs(halves).max() > 0.5 * np.median(widths.sum(axis=0)):
        return None
    # Medians, since one odd year that all three share proves little.
    roughness, *sides = np.median(np.abs(np.diff([logs[1], *widths], 2)), axis=1)
    if max(sides) < 0.35 * roughness:
        return Proof.LIKELY if logs.shape[1] >= 3 * FEWEST_ROWS or max(sides) < 0.1 * roughness else Proof.PROBABLE
    # Limits follow each turn in full. Other series would follow only the part that is not sampling error.
    turns = np.cov(np.diff(logs, 2))
    slopes = turns[1] / turns[1, 1]
    correlations = turns[1] / np.sqrt(turns[1, 1] * turns.diagonal() + 1e-300)
    if np.abs(slopes - 1).max() < 0.3 and correlations.min() > 0.65:
        return Proof.PROBABLE
    return Proof.POSSIBLE if slopes[[0, 2]].mean() > 0.6 else None


def _roughness(values: np.ndarray) -> float:
    return float(np.diff(values, 2).std())


def _multiples(run: pd.DataFrame) -> Iterator[Finding]:
    """Columns that are another in other units, or the product of two others, to within their rounding."""
    names = [*run, ""]
    block = run.where(run > 0).assign(**{"": 1.0}).to_numpy()
    logs = np.log(block)
    slack = 5e-4 + np.array([rounding(column) for column in block.T[:-1]] + [0]) / block / 2
    # A few rows rule out nearly every triple. The last column, of ones, makes a copy a product too.
    rows = np.argsort(np.isnan(logs).sum(axis=1), kind="stable")[: FEWEST_ROWS + 2]
    steps = (logs[rows[1:]] - logs[rows[:-1]]).T
    room = (slack[rows[1:]] + slack[rows[:-1]]).T
    first, second = np.triu_indices(len(names), 1)
    excess = np.abs(steps[:-1, None] - steps[first] - steps[second]) - room[:-1, None] - room[first] - room[second]
    is_varied = np.append(np.nanmax(np.abs(steps) / room, axis=1, initial=0)[:-1] > 4, True)
    fits = ~(excess > 0).any(axis=2) & (np.isfinite(excess).sum(axis=2) >= 3) & is_varied[first] & is_varied[second]
    for whole, pair in np.argwhere(fits & is_varied[:-1, None]):
        three = [whole, first[pair], second[pair]]
        given = np.isfinite(logs[:, three]).all(axis=1)
        trio = logs[given][:, three].T
        allowed = slack[given][:, three].sum(axis=1)
        misfit = trio[0] - trio[1] - trio[2]
        if len(set(three)) < 3 or len(misfit) < FEWEST_ROWS + 2 or (misfit - allowed).max() > (misfit + allowed).min():
            continue
        # Smooth curves are multiples of each other without being copies.
        if sorted(map(_roughness, trio))[1] < 8 * np.median(allowed):
            continue
        members = tuple(filter(None, (names[position] for position in three)))
        if len(members) == 3:
            yield Finding(members, "the product or ratio of two others", Proof.PRODUCT)
        else:
            yield Finding(members[:1], f'"{members[1]}" in other units', Proof.LIKELY, members[1:])
