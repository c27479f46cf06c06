"""Beside a column of years, tell the columns of abundance from errors, remarks and totals."""

import re
from collections.abc import Collection

import numpy as np
import pandas as pd

from jara.core.errors import InputError
from jara.core.notes import Kind
from jara.core.wording import quoted_list
from jara.tables import vocabulary
from jara.tables.cells import as_text, heading_words, key, parse_year, words
from jara.tables.meaning.companions import find_summaries, pair_errors
from jara.tables.meaning.evidence import FEWEST_ROWS
from jara.tables.meaning.records import Records
from jara.tables.meaning.roles import holds_years, is_text
from jara.tables.meaning.years import read_years

# Cells such as "12 kg", "<5" or "#REF!" are meant as numbers, so they are refused and not dropped.
_MEANT_AS_NUMBER = re.compile(r"[<>~≈±-]* ?\d|#\w+.*[!?]|=")


def find_value_columns(
    records: Records,
    year_column: str,
    labels: list[str],
    groups: np.ndarray,
    picks: Collection[str],
    for_errors: bool,
) -> tuple[dict[str, str | None], dict[str, str]]:
    """Each column of values, with its column of standard errors if it has one; and why others were left out.

    ``groups`` numbers each row's series. A column named in ``picks`` is kept whatever it looks like.
    """
    stated, stated_errors = records.stated("value"), records.stated("se")
    described = records.taken.difference(stated, stated_errors)
    others = [column for column in records.columns if column not in (year_column, *labels, *described)]
    picked = set(stated) or {column for column in others if key(column) in map(key, picks)}
    is_long = bool(labels) and (groups.max() > 0 or records.find(*vocabulary.VALUE) is not None)
    free = [column for column in others if column not in picked and column not in stated_errors]
    reasons = {column: _why_not(records, year_column, column) for column in free}
    years = read_years(records, year_column)
    doubtful = {column: why for column in free if not reasons[column] and (why := _doubt(records, years, column))}
    if any(not reasons.get(column) and column not in doubtful and records.distinct(column) for column in others):
        reasons |= doubtful
    if labels and not is_long:
        # A table of one species may give its traits, which come with the labels before the year.
        leading = set(records.columns[: records.columns.index(year_column)]).intersection(reasons)
        reasons |= {column: "not abundance" for column in leading if len(records.distinct(column)) == 1}
    columns = [column for column in others if not reasons.get(column)]
    errors: dict[str, str] = {}
    if not for_errors:
        errors = pair_errors(records, columns, picked)
        columns = [column for column in columns if column not in errors.values()]
        reasons |= {
            column: why for column, why in find_summaries(records, columns, groups).items() if column not in picked
        }
        if unpaired := [column for column in columns if column in stated_errors]:
            raise InputError(
                f"{records.source}: it is not clear which series has the errors {quoted_list(unpaired)}. "
                "Give a --column value=HEADING for each --column se=HEADING, in the same order."
            )
        columns = [column for column in columns if not reasons.get(column)]
    elif is_long:
        columns = stated_errors or [column for column in columns if vocabulary.error_stem(column) == ""] or columns
    if stated:
        reasons |= {column: "not named in --column" for column in columns if column not in picked}
        columns = [column for column in columns if column in picked]
    elif is_long and len(columns) > 1:
        chosen = [column for column in columns if column in picked] or _long_values(records, columns, groups)
        reasons |= {column: "not abundance" for column in columns if column not in chosen}
        columns = chosen
    if not (picks or stated) and (unnamed := [column for column in columns if not records.heading(column)]):
        raise InputError(
            f"{records.source}: {unnamed[0]} holds numbers but has no heading. Name it or delete it, "
            "or pick the other columns with --series."
        )
    if not columns:
        raise InputError(
            f'{records.source} has no column of numbers beside "{year_column}": its columns are '
            f"{quoted_list(records.columns)}. Add a column of abundance."
        )
    # A column that is constant for each named series describes it, and nothing is lost.
    lost = [each for each in others if reasons.get(each) and not (labels and _is_constant(records, each, groups))]
    for reason in dict.fromkeys(reasons[column] for column in lost):
        left = [column for column in lost if reasons[column] == reason]
        records.note(
            Kind.LEFT_OUT,
            "{source}: {columns} {were} left out as {reason}.",
            columns=quoted_list(left, 50),
            were="were" if left[1:] else "was",
            reason=reason,
        )
    return {column: errors.get(column) for column in columns}, {column: reasons[column] or "" for column in lost}


def _doubt(records: Records, years: np.ndarray, column: str) -> str | None:
    """A reason that holds only where another column can be the abundance."""
    if vocabulary.names_covariate(records.heading(column)):
        return "weather, place or effort (to fit one, name it in --column value=HEADING)"
    if column in records.directed.filters and not vocabulary.names_abundance(column):
        return "the subject of --where"
    if heading_words(column)[-1:] in (["id"], ["code"]):
        return "not abundance"
    steps = records.number_reader.read_quietly(column) - years
    steps = steps[~np.isnan(steps)]
    if len(steps) > FEWEST_ROWS and (np.ptp(steps) == 0 or np.abs(steps).max() <= 1):
        return "another column of years"
    return None


def _why_not(records: Records, year_column: str, column: str) -> str | None:
    if vocabulary.names_years(records.heading(column)) and holds_years(records, column):
        years, own = (list(map(parse_year, records.cells(each))) for each in (year_column, column))
        if key(records.heading(column)) == key(year_column) and years != own:
            raise InputError(
                f'{records.source} has different years in "{year_column}" and "{column}". '
                "Put all the series beside one column of years."
            )
        # Counts of "First year birds" may look like years too.
        is_close = all(abs(one[0] - other[0]) <= 1 for one, other in zip(years, own, strict=True) if one and other)
        if is_close or key(records.heading(column)) in vocabulary.YEAR or words(column)[-1] == "year":
            return "another column of years"
    if key(column) in vocabulary.NOT_ABUNDANCE or _numbers_rows(records, year_column, column):
        return "not abundance"
    if key(column) in vocabulary.REMARKS:
        return "remarks"
    if not is_text(records, column):
        return None
    cells = records.distinct(column)
    meant = sum(bool(_MEANT_AS_NUMBER.match(as_text(cell))) and not parse_year(cell) for cell in cells)
    return "text" if meant <= len(cells) / 2 else None


def _numbers_rows(records: Records, year_column: str, column: str) -> bool:
    if column != records.columns[0] or year_column != records.columns[1] or len(records.columns) < 3:
        return False
    texts = list(map(as_text, records.cells(column)))
    return any(texts == [str(start + row) for row in range(len(texts))] for start in (0, 1))


def _long_values(records: Records, columns: list[str], groups: np.ndarray) -> list[str]:
    if (value := records.find(*vocabulary.VALUE)) and value in columns:
        return [value]
    varying = [column for column in columns if not _is_constant(records, column, groups)] or columns
    named = [column for column in varying if key(column) in vocabulary.ABUNDANCE]
    named = named or [column for column in varying if vocabulary.names_abundance(column)]
    return named if len(named) == 1 else varying


def _is_constant(records: Records, column: str, groups: np.ndarray) -> bool:
    return bool(pd.Series(records.text(column), dtype=object).groupby(groups).nunique().max() <= 1)
