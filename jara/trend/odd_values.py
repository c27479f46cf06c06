"""The question about values that are out of line with their series, where the category hangs on them."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress

import numpy as np
import pandas as pd

from jara.core.errors import InputError, Kind, Note
from jara.core.wording import listing, quoted, year_ranges
from jara.redlist.criteria import ORDER
from jara.tables.options import cell_flags
from jara.tables.questions import MANY_POINTS, Alternative, Doubt, Screened
from jara.tables.series import AbundanceTable
from jara.trend.cycles import lines_of
from jara.trend.sudden_changes import SUDDEN_VARIANCE, OddValues, Steps, least_units, skipped_years, yearly_totals

# Values that stand or fall together, such as one year's at several sites.
Group = list[OddValues]
# Only this many groups are tried, those first that move the total most.
MOST_GROUPS = 5
MOST_DESCRIBED = 3
NEIGHBOURS = 3
# Where this many animals are expected, chance alone finds none once in a thousand times.
EXPECTED_FOR_A_ZERO = 7
# An odd value that decides nothing is worth a warning if it is off by this factor, or moves a census's total by this.
FAR = 5
FAR_FOR_A_TOTAL = 1.5
# A series' first or last step stands out if it is this many times as steep as any other.
STEEPER = 2


def deciding_values(
    table: AbundanceTable, groups: list[Group], estimate: Callable[[AbundanceTable], Screened]
) -> Group:
    """Return the odd values without which the category would move furthest."""
    groups = groups[:MOST_GROUPS]
    if not groups:
        return []
    if len(groups) > 1:
        groups.append([each for group in groups for each in group])
    as_read = estimate(table)
    deciding: Group = []
    furthest = 0
    for group in groups:
        with suppress(InputError):
            other = estimate(without_values(table, group))
            moved = abs(ORDER.index(str(other.category)) - ORDER.index(str(as_read.category)))
            if moved > furthest and _are_apart(as_read, other):
                deciding, furthest = group, moved
    return deciding


def _are_apart(one: Screened, other: Screened) -> bool:
    """Near a threshold any value can tip the category, and the probabilities already say how close that is."""
    less, more = sorted(max(100 + each.change, 1) for each in (one, other))
    return more - less >= MANY_POINTS or more / less >= FAR_FOR_A_TOTAL


def odd_value_doubt(table: AbundanceTable, odd: Group, names: Mapping[str, str] | None = None) -> Doubt:
    """Return the doubt whether these values are right. ``names`` are what --omit calls the series, if not their own."""
    cells = cell_flags(_cells(table, odd, names))
    count = sum(len(each.years) for each in odd)
    if count == 1:
        words = "Is that right?", "It is", "Leave it out", "The answer hangs on one count."
    else:
        words = "Are those right?", "They are", "Leave them out", f"The answer hangs on {count:,} counts."
    asked, keep, omit, cause = words
    others = (Alternative(omit, {"omit": cells}),)
    return Doubt(f"{_described(table, odd)}. {asked}", Alternative(keep, {"keep": cells}), others, cause=cause)


def odd_value_notes(table: AbundanceTable, groups: list[Group], has_sites: bool) -> list[Note]:
    """Return a warning of the groups of odd values, if any is far enough out to be a slip."""
    least = np.log(FAR_FOR_A_TOTAL if has_sites and table.values.shape[1] > 1 else FAR)
    far = [each for group in groups if _weight(table.values, group, has_sites) >= least for each in group]
    if not far:
        return []
    text = "{values}. That was taken as right."
    return [Note(Kind.DOUBT, text, advice="If it is not, see --omit.", values=_described(table, far))]


def mark_of(values: pd.DataFrame, group: Group) -> float | None:
    """Return the one value that all of the group's cells hold, if they do."""
    marks = {value for each in group for value in values.loc[each.years, each.series]}
    return marks.pop() if len(marks) == 1 else None


def without_values(table: AbundanceTable, odd: Group) -> AbundanceTable:
    is_odd = pd.DataFrame(False, table.values.index, table.values.columns)
    for each in odd:
        is_odd.loc[each.years, each.series] = True
    return table.mapped(lambda frame: frame.mask(is_odd))


def odd_groups(table: AbundanceTable, has_sites: bool, period: int = 1) -> list[Group]:
    """Return the odd values in groups, the weightiest first. Those that --keep names are not among them.

    In a cycle of ``period`` years, a value is compared only with those that are whole cycles away.
    """
    values = table.values
    found = [each for line in lines_of(table, period) for each in _out_of_line(line, has_sites)]
    unanswered = (each._replace(years=[y for y in each.years if (each.series, y) not in table.kept]) for each in found)
    groups: dict[object, Group] = {}
    skipped = set(skipped_years(values))
    for each in unanswered:
        if each.years:
            cause = "skipped years" if skipped.issuperset(each.years) else _cause(values, each)
            groups.setdefault(cause, []).append(each)
    together = _joined_by_year(groups.values()) if has_sites else list(groups.values())
    return sorted(together, key=lambda group: -_weight(values, group, has_sites))


def _out_of_line(table: AbundanceTable, has_sites: bool) -> list[OddValues]:
    values = table.values
    steps = Steps(table)
    found = steps.odd_values()
    found += [each for each in _far_ends(values) if not any(_overlap(each, other) for other in found)]
    if not has_sites:
        found = [each for each in found if not _is_borne_out(values, each, steps)]
    return found + [each for each in _empty_years(values) if not any(_overlap(each, other) for other in found)]


def _far_ends(values: pd.DataFrame) -> list[OddValues]:
    """First and last counts that lie `FAR` from the next, by a step much steeper than any other of their series.

    A short or noisy series cannot show that such a step is sudden, and yet its ends decide its change.
    """
    found = []
    for name, column in (values / least_units(values)).items():
        counts = column.dropna()
        years = counts.index.to_numpy()
        # A few animals are added, since small counts differ severalfold by chance.
        sizes = np.abs(np.diff(np.log(counts.to_numpy() + EXPECTED_FOR_A_ZERO)))
        slopes = sizes / np.diff(years)
        for end in (0, -1) if len(sizes) > 1 else ():
            if sizes[end] >= np.log(FAR) and slopes[end] >= STEEPER * np.delete(slopes, end).max():
                found.append(OddValues(str(name), [int(years[end])], is_at_end=True))
    return found


def _cause(values: pd.DataFrame, odd: OddValues) -> object:
    """One mark for "not counted", such as 999, is the same wherever it stands. A zero may be a mark, or true."""
    mark = mark_of(values, [odd])
    if mark == 0:
        return 0, odd.years[0] == values[odd.series].first_valid_index(), odd.is_at_end
    return (odd.series, odd.years[0]) if mark is None else mark


def _joined_by_year(groups: Iterable[Group]) -> list[Group]:
    """Sites that are odd in the same year are one story: the animals moved, or that year's survey was at fault."""
    joined: list[Group] = []
    for group in groups:
        years = {year for each in group for year in each.years}
        sharing = [other for other in joined if any(years.intersection(each.years) for each in other)]
        joined = [other for other in joined if other not in sharing]
        joined.append([*(each for other in sharing for each in other), *group])
    return joined


def _is_borne_out(values: pd.DataFrame, odd: OddValues, steps: Steps) -> bool:
    """Whether other indices made the same step, with values of their own and not with one mark."""
    rows = values.loc[odd.years]
    if not ((rows.count(axis=1) > 1).all() and (rows.nunique(axis=1) > 1).all()):
        return False
    row = values.index.get_loc(odd.years[0])
    return bool(
        steps.shared_sudden_variance(fewest_series=2)[max(row - 1, 0) : row + len(odd.years)].max() > SUDDEN_VARIANCE
    )


def _empty_years(values: pd.DataFrame) -> list[OddValues]:
    """Runs of years with none at all, between or beside so many that this is no chance of counting.

    In small counts, or where they recur, such years make no sudden step.
    """
    if not (values.to_numpy() == 0).any():
        return []
    totals = yearly_totals(values)
    is_empty = totals == 0
    found = []
    skipped = set(skipped_years(values))
    is_habit_odd = totals[~is_empty].median() >= EXPECTED_FOR_A_ZERO
    for _, run in totals[is_empty].groupby((~is_empty).cumsum()):
        years = run.index.tolist()
        # The smaller side, since a population that had dwindled may well have had none.
        sides = totals[~is_empty].loc[: years[0]].tail(NEIGHBOURS), totals[~is_empty].loc[years[-1] :].head(NEIGHBOURS)
        expected = min(side.median() for side in sides if len(side)) * len(years)
        if is_habit_odd if years[0] in skipped else expected >= EXPECTED_FOR_A_ZERO:
            is_at_end = not all(map(len, sides))
            zeros = {name: values.loc[years, name].dropna().index.tolist() for name in values}
            found += [OddValues(name, its_years, is_at_end) for name, its_years in zeros.items() if its_years]
    return found


def _overlap(one: OddValues, other: OddValues) -> bool:
    return one.series == other.series and not set(one.years).isdisjoint(other.years)


def _neighbours(values: pd.DataFrame, odd: OddValues) -> float:
    """The median of the nearest few counts that are not among the odd ones."""
    others = values[odd.series].dropna().drop(odd.years)
    if others.any() and not values.loc[odd.years, odd.series].any():
        # Other zeros are as odd as these.
        others = others[others > 0]
    distances = np.abs(others.index.to_numpy() - np.mean(odd.years))
    return float(others.iloc[np.argsort(distances, kind="stable")[:NEIGHBOURS]].median())


def _weight(values: pd.DataFrame, group: Group, has_sites: bool) -> float:
    """How far the values move the whole population, on the log scale. At sites they may cancel out."""
    odd = pd.Series({each.series: values.loc[each.years, each.series].mean() for each in group})
    usual = pd.Series({each.series: _neighbours(values, each) for each in group})
    if has_sites:
        rest = values.drop(columns=odd.index).median().sum()
        odd, usual = (pd.Series([rest + each.sum()]) for each in (odd, usual))
    floor = 0.001 * np.maximum(odd, usual)
    return float(np.log((odd + floor) / (usual + floor)).abs().fillna(0).max())


def _cells(table: AbundanceTable, odd: Group, names: Mapping[str, str] | None) -> list[tuple[str | None, list[int]]]:
    """A year in which every value is odd is named by itself."""
    if names is not None:
        return [(names[each.series], each.years) for each in odd]
    emptied = without_values(table, odd).values.isna().all(axis=1)
    whole_years = [year for each in odd for year in each.years if emptied[year]]
    return [(None, whole_years), *((each.series, each.years) for each in odd)]


def _described(table: AbundanceTable, odd: Group) -> str:
    """Such as: "North" has 6,260 in 2023, about 10 times its neighbours."""
    values = table.values
    by_series: dict[str, list[int]] = {}
    # A site that had none anyway goes with the rest of its year, but is no surprise.
    surprising = [each for each in odd if _is_a_surprise(values, each)]
    for each in surprising or odd:
        by_series.setdefault(each.series, []).extend(each.years)
    phrases = []
    for series, years in list(by_series.items())[:MOST_DESCRIBED]:
        years = sorted(years)
        counts = values.loc[years, series]
        usual = _neighbours(values, OddValues(series, years, is_at_end=False))
        shown = listing(dict.fromkeys(map(_number, counts)), MOST_DESCRIBED)
        ratio = counts.median() / usual if usual else np.inf
        beside = (
            f"about {ratio:,.0f} times its neighbours" if 3 <= ratio < np.inf else f"beside about {_number(usual, 2)}"
        )
        phrases.append(f"{quoted(series)} has {shown} in {year_ranges(years)}, {beside}")
    if (more := len(by_series) - MOST_DESCRIBED) > 0:
        phrases.append(f"and so for {more:,} more series")
    return "; ".join(phrases)


def _is_a_surprise(values: pd.DataFrame, odd: OddValues) -> bool:
    counts = values[odd.series].dropna()
    first, last = counts.index.get_indexer([odd.years[0], odd.years[-1]])
    return bool(counts.iloc[max(first - 1, 0) : last + 2].any())


def _number(value: float, digits: int = 7) -> str:
    return f"{float(f'{value:.{digits}g}'):,.10g}"
