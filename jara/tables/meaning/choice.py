"""Stage 5: the columns of abundance and of their errors, by what the user said or else by the likeliest candidate."""

from collections.abc import Collection
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
import pandas as pd

from jara.core.errors import InputError
from jara.core.wording import quoted_list
from jara.tables import vocabulary
from jara.tables.cells import as_text, key, words
from jara.tables.meaning.candidates import Candidate, Candidates, Setting, find_candidates
from jara.tables.meaning.facts import Facts
from jara.tables.meaning.records import Records
from jara.tables.meaning.years import NO_YEAR, read_years
from jara.tables.vocabulary import Other

# What this many rows prove, more would too.
MOST_ROWS = 600
TRAIT = "the same throughout each series"
OTHER_YEARS = "another column of years"
_MEASURES = ("", "mean", *vocabulary.ABUNDANCE, *vocabulary.VALUE)


@dataclass(frozen=True)
class Choice:
    columns: dict[str, str | None] = field(default_factory=dict)  # each with its standard errors, if it has any
    reasons: dict[str, str] = field(default_factory=dict)  # why each other column is not abundance
    others: tuple[Candidate, ...] = ()  # the plausible readings that were not chosen
    is_pressing: bool = False
    suspects: tuple[str, ...] = ()


@dataclass(frozen=True)
class Scope:
    """The part of a table in which the abundance is looked for."""

    year: str
    columns: list[str]
    picked: Collection[str]  # the columns that the user named
    groups: np.ndarray = field(repr=False)  # each row's series, by number
    rows: np.ndarray = field(repr=False)  # of the series that were asked for
    has_labels: bool


def choose(records: Records, facts: dict[str, Facts], scope: Scope, has_sites: bool, for_errors: bool) -> Choice:
    stated, stated_errors, picked = records.stated("value"), records.stated("se"), scope.picked
    is_long = scope.has_labels and (scope.groups.max() > 0 or records.find(*vocabulary.VALUE) is not None)
    free = [column for column in scope.columns if column not in picked and column not in stated_errors]
    reasons = {column: why for column in free if (why := _why_not(records, facts[column], scope.year, column))}
    reasons |= {each: TRAIT for each in reasons if scope.has_labels and _is_constant(records, each, scope.groups)}
    columns = [column for column in scope.columns if column not in reasons]
    headed_as = _headed_as(records, facts, [column for column in columns if column in free])
    errors = {} if for_errors else _pair_errors(records, [each for each in columns if each not in headed_as], picked)
    if unpaired := [column for column in stated_errors if column not in errors.values() and not for_errors]:
        raise InputError(
            f"{records.source}: it is not clear which series has the errors {quoted_list(unpaired)}. "
            "Give a --column value=HEADING for each --column se=HEADING, in the same order."
        )
    every = Candidates([column for column in columns if column not in errors.values()], reasons)
    if stated:
        every.leave_out(set(every.likeliest) - set(stated), "not named in --column")
    if scope.has_labels:
        # A table of one species may give its traits, which come with the labels before the year.
        may_describe = free if is_long else set(records.columns[: records.columns.index(scope.year)]) & set(free)
        every.leave_out([each for each in may_describe if _is_constant(records, each, scope.groups)], TRAIT)
    if for_errors:
        named = stated_errors or [column for column in columns if vocabulary.error_stem(column) == ""]
        every.leave_out(headed_as, "not abundance")
        return Choice(dict.fromkeys((named if is_long else []) or every.likeliest))
    keys = set(map(key, columns))
    spreads = [each for each in free if vocabulary.names_spread(records.heading(each), keys)]
    every.leave_out(spreads, "a spread (only a column headed se is used as the error)")
    if {"imputed", "fitted"} <= keys:
        every.leave_out([each for each in free if key(each) == "fitted"], "rtrim's model of the imputed totals")
    found = Candidates([])
    if not stated and len(filled := [column for column in every.likeliest if facts[column].distinct]) > 1:
        rows = scope.rows[:: len(scope.rows) // MOST_ROWS + 1]
        values = pd.DataFrame({column: records.number_reader.read_quietly(column)[rows] for column in filled})
        setting = Setting(headed_as, errors, picked, is_long, has_sites)
        found = find_candidates(values, read_years(records, scope.year)[rows], scope.groups[rows], setting)
    chosen = [column for column in every.likeliest if column not in found.reasons]
    _refuse_unusable(records, scope, chosen)
    _refuse_other_years(records, scope, reasons, [each for each in chosen if each in picked] or chosen)
    unused = {error: "the errors of a column that was left out" for each, error in errors.items() if each not in chosen}
    seen, others = {(frozenset(found.likeliest), None)}, []
    for each in [] if picked else found.others:
        if each.columns and (identity := (frozenset(each.columns), each.effort)) not in seen:
            seen.add(identity)  # type: ignore[arg-type]
            others.append(each)
    reasons = every.reasons | found.reasons | unused
    with_errors = {column: errors.get(column) for column in chosen}
    return Choice(with_errors, reasons, tuple(others), found.is_pressing, tuple(found.suspects))


def _refuse_unusable(records: Records, scope: Scope, chosen: list[str]) -> None:
    if not chosen:
        raise InputError(
            f'{records.source} has no column of numbers beside "{scope.year}": its columns are '
            f"{quoted_list(records.columns)}. Add a column of abundance."
        )
    if not scope.picked and (unnamed := [column for column in chosen if not records.heading(column)]):
        raise InputError(
            f"{records.source}: {unnamed[0]} holds numbers but has no heading. Name it or delete it, "
            "or pick the other columns with --series."
        )


def _refuse_other_years(records: Records, scope: Scope, reasons: dict[str, str], used: list[str]) -> None:
    """Blocks may stand side by side, each with its own years. Its values must not be given those of another."""
    starts = [column for column in records.columns if column == scope.year or reasons.get(column) == OTHER_YEARS]
    places = [*map(records.columns.index, starts), len(records.columns)]
    blocks = {
        start: records.columns[first + 1 : end] for start, (first, end) in zip(starts, pairwise(places), strict=True)
    }
    for start, block in blocks.items():
        if start != scope.year and blocks[scope.year] and set(block) & set(used):
            ours, theirs = read_years(records, scope.year), read_years(records, start)
            listed = theirs != NO_YEAR
            # A year of birth or of publication comes many times.
            if len(set(theirs[listed])) == listed.sum() and (np.abs(ours - theirs)[listed] > 1).any():
                raise _different_years(records, scope.year, start)


def _different_years(records: Records, year_column: str, other: str) -> InputError:
    return InputError(
        f'{records.source} has different years in "{year_column}" and "{other}". '
        "Put all the series beside one column of years."
    )


def _why_not(records: Records, facts: Facts, year_column: str, column: str) -> str | None:
    """A reason that holds even where no other column can be the abundance."""
    heading = records.heading(column)
    if facts.holds_years and vocabulary.names_years(heading):
        years, other_years = read_years(records, year_column), read_years(records, column)
        if key(heading) == key(year_column) and (years != other_years).any():
            raise _different_years(records, year_column, column)
        # Counts of "First year birds" may look like years too.
        is_close = (np.abs(years - other_years) <= 1)[(years != NO_YEAR) & (other_years != NO_YEAR)].all()
        if is_close or key(heading) in vocabulary.YEAR or words(column)[-1] == "year":
            return OTHER_YEARS
    if records.columns[:2] == (column, year_column) and records.columns[2:]:
        texts = list(map(as_text, records.cells(column)))
        if any(texts == [str(start + row) for row in range(len(texts))] for start in (0, 1)):
            return "the rows' numbers"
    if key(column) in vocabulary.REMARKS:
        return "remarks"
    return "not abundance" if key(column) in vocabulary.NOT_ABUNDANCE else "text" if facts.is_prose else None


def _headed_as(records: Records, facts: dict[str, Facts], columns: list[str]) -> dict[str, Other]:
    """A catch or a mortality may be all there is to fit, so it gives way only to a column headed as abundance."""
    kinds = {column: kind for column in columns if (kind := facts[column].headed_as)}
    kinds |= {
        each: Other.CODE
        for each in records.directed.filters.keys() & {*columns}
        if not vocabulary.names_abundance(each)
    }
    has_stock = any(vocabulary.names_stock(column) for column in columns if column not in kinds)
    kinds = {column: kind for column, kind in kinds.items() if has_stock or kind is not Other.FISHERY}
    is_any_left = records.stated("value") or any(facts[each].distinct for each in columns if each not in kinds)
    return kinds if is_any_left else {}


def _pair_errors(records: Records, columns: list[str], picked: Collection[str]) -> dict[str, str]:
    """Error columns by series. "Trawl_se" belongs to the series it names, and "SE" to the one on its left."""
    by_key, stated = {key(column): column for column in columns}, records.stated("se")
    named = stated or [
        column for column in columns if column not in picked and vocabulary.names_error(records.heading(column), by_key)
    ]
    series = [
        each for each in columns if each not in named and not vocabulary.names_spread(records.heading(each), by_key)
    ]
    if stated and len(stated) == len(values := [column for column in series if column in picked] or series):
        return dict(zip(values, stated, strict=True))
    errors: dict[str, str] = {}
    left, owners = next(iter(series), ""), set(series)
    for column in columns:
        if column not in named:
            left = column if column in owners and key(column) not in vocabulary.LIMITS else left
            continue
        if stem := vocabulary.error_stem(records.heading(column)):
            owner = next((by_key[stem + measure] for measure in _MEASURES if stem + measure in by_key), "")
            # rtrim shortens "imputed" to se_imp. But SE Farallon is an island.
            if not owner and (column in stated or "SE" not in column):
                owner = next((each for each in series if key(each).startswith(stem)), left)
        else:
            owner = next((by_key[name] for name in vocabulary.VALUE if name in by_key), left)
        if owner in owners and owner not in errors:
            errors[owner] = column
    return errors


def _is_constant(records: Records, column: str, groups: np.ndarray) -> bool:
    return bool(pd.Series(records.text(column), dtype=object).groupby(groups).nunique().max() <= 1)
