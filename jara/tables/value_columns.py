"""Beside a column of years, tell the columns of abundance from errors, remarks and totals."""

import re
from collections.abc import Collection

import numpy as np
import pandas as pd

from jara.errors import InputError
from jara.tables import vocabulary
from jara.tables.cells import as_text, key, parse_year
from jara.tables.numerals import is_number
from jara.tables.records import Records
from jara.tables.roles import distinct, holds_years
from jara.tables.wording import quoted


def find_value_columns(
    records: Records,
    year_column: str,
    labels: list[str],
    groups: np.ndarray,
    picks: Collection[str],
    for_errors: bool,
) -> dict[str, str | None]:
    """Each column of values, with its column of standard errors if it has one.

    ``groups`` numbers each row's series. A column named in ``picks`` is kept whatever it looks like.
    """
    others = [column for column in records.columns if column != year_column and column not in labels]
    picked = {column for column in others if key(column) in map(key, picks)}
    is_long = bool(labels) and (groups.max() > 0 or records.find(*vocabulary.VALUE) is not None)
    reasons = {column: _why_not(records, year_column, column) for column in others if column not in picked}
    columns = [column for column in others if not reasons.get(column)]
    if for_errors:
        errors = {}
        if is_long:
            columns = [column for column in columns if vocabulary.error_stem(column) == ""] or columns
    else:
        errors = _pair_errors([column for column in columns], picked)
        keys = set(map(key, columns))
        for column in set(columns) - picked:
            if vocabulary.names_spread(column, keys - {key(column)}) and len(columns) > 1:
                reasons[column] = "a measure of spread (only a column headed se is used as the error)"
        columns = [column for column in columns if column not in errors.values() and not reasons.get(column)]
    if is_long and len(columns) > 1:
        chosen = [column for column in columns if column in picked] or _long_values(records, columns, groups)
        reasons |= {column: "not the abundance" for column in columns if column not in chosen}
        columns = chosen
    elif (total := _total(records, columns)) and total not in picked:
        reasons[total] = "the sum of the other columns"
        columns.remove(total)
    for column in records.unnamed.intersection(columns) - picked:
        if not picks:
            raise InputError(
                f"{records.source}: {column} holds numbers but has no heading. Name it or delete it, "
                "or pick the other columns with --series."
            )
    for reason in dict.fromkeys(filter(None, reasons.values())):
        # In a long table a column that is constant for each series describes it, and loses nothing.
        left = [
            column
            for column in others
            if reasons.get(column) == reason and not (is_long and _is_constant(records, column, groups))
        ]
        if left:
            records.note(
                f"{records.source}: column{'s' * (len(left) > 1)} {quoted(left, 50)} left out as {reason}."
            )
    if not columns:
        raise InputError(
            f'{records.source} has no column of numbers beside "{year_column}": its columns are '
            f"{quoted(records.columns)}. Add a column of abundance."
        )
    return {column: errors.get(column) for column in columns}


def _why_not(records: Records, year_column: str, column: str) -> str | None:
    cells = distinct(records, column)
    if vocabulary.names_years(column) and holds_years(records, column):
        pairs = zip(records.cells(year_column), records.cells(column), strict=True)
        if key(column).startswith(key(year_column)) and any(parse_year(a) != parse_year(b) for a, b in pairs):
            raise InputError(
                f'{records.source} has different years in "{year_column}" and "{column}". '
                "Put all the series beside one column of years."
            )
        return "another column of years"
    if key(column) in vocabulary.NOT_ABUNDANCE or _numbers_rows(records, year_column, column):
        return "not abundance"
    if key(column) in vocabulary.REMARKS:
        return "text"
    # Cells such as "12 kg" or "<5" are meant as numbers, so they are refused and not dropped.
    meant = sum(
        bool(re.match(r"[<>~≈=±-]* ?\d|#\w+.*[!?]|=", as_text(cell))) and not parse_year(cell)
        for cell in cells
    )
    return "text" if cells and not any(map(is_number, cells)) and meant <= len(cells) / 2 else None


def _numbers_rows(records: Records, year_column: str, column: str) -> bool:
    if records.columns.index(column) > records.columns.index(year_column):
        return False
    texts = [as_text(cell) for cell in records.cells(column)]
    return any(texts == [str(start + row) for row in range(len(texts))] for start in (0, 1))


def _pair_errors(columns: list[str], picked: set[str]) -> dict[str, str]:
    """A column such as "SE" or "Trawl_se" belongs to the series it names, or else to the one on its left."""
    stems = {column: vocabulary.error_stem(column) for column in columns if column not in picked}
    series = [column for column in columns if stems.get(column) is None]
    by_key = {key(column): column for column in series}
    errors: dict[str, str] = {}
    for position, column in enumerate(columns):
        stem = stems.get(column)
        if stem is None or _is_compass_point(column, columns):
            continue
        left = [
            each
            for each in columns[:position]
            if each in series and not vocabulary.names_spread(each, set(by_key))
        ]
        owner = by_key.get(stem)
        if not stem:
            owner = next((by_key[name] for name in vocabulary.VALUE if name in by_key), None)
            owner = owner or (left or series or [""])[-1]
        elif (
            owner is None
            and left
            and key(left[-1]).startswith(stem)
            and key(left[-1])[len(stem) :] in (*vocabulary.ABUNDANCE, *vocabulary.VALUE, "mean")
        ):
            owner = left[-1]
        if owner and owner not in errors:
            errors[owner] = column
    return errors


def _is_compass_point(column: str, columns: list[str]) -> bool:
    """Beside NW or SW, SE is the south-east."""
    return any(key(column).replace("se", point) in map(key, columns) for point in ("ne", "nw", "sw"))


def _long_values(records: Records, columns: list[str], groups: np.ndarray) -> list[str]:
    if (value := records.find(*vocabulary.VALUE)) in columns:
        return [str(value)]
    varying = [column for column in columns if not _is_constant(records, column, groups)] or columns
    named = [column for column in varying if key(column) in vocabulary.ABUNDANCE]
    return named if len(named) == 1 else varying


def _is_constant(records: Records, column: str, groups: np.ndarray) -> bool:
    return bool(pd.Series(records.text(column), dtype=object).groupby(groups).nunique().max() <= 1)


def _total(records: Records, columns: list[str]) -> str | None:
    """A column headed Total that adds up the others, and would count every animal twice."""
    total = next((column for column in columns if key(column) in vocabulary.TOTALS), None)
    if total is None or len(columns) < 3:
        return None
    values, _ = records.number_reader.read([total, *(column for column in columns if column != total)])
    given = ~np.isnan(values[:, 0])
    if given.any() and np.allclose(values[given, 0], np.nansum(values[given, 1:], axis=1), rtol=0.01, atol=0):
        return total
    records.note(f'{records.source}: "{total}" is not the sum of the other columns, and is used as a series.')
    return None
