"""Columns and headings of years."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd

from jara.core.errors import InputError
from jara.core.notes import Kind
from jara.core.wording import shortened
from jara.tables.cells import Cell, as_text, find_year, heading_year, holds_year
from jara.tables.meaning.columns import Columns
from jara.tables.numerals import is_number

NO_YEAR = -1


def read_years(records: Columns, column: str) -> np.ndarray:
    """Each row's year, or NO_YEAR where the cell holds none."""
    codes, cells = pd.factorize(records.cells(column))
    parsed = [None if records.is_missing(cell) else find_year(cell) for cell in cells]
    _note_spellings(records, cells, parsed)
    years = np.array([found[0] if found else NO_YEAR for found in parsed])[codes]
    if years.max() >= 1000:
        years[years < 1000] = NO_YEAR
    elif years.max() != NO_YEAR:
        _check_short_years(records, column, years)
    return years


def year_fault(records: Columns, position: int, column: str) -> str:
    text = shortened(as_text(records.cells(column)[position]))
    trouble = f'"{text}" is not a year' if text else "the year is empty"
    return f"{records.where(position, column)}: {trouble}. Write it as 1998 or 1998/99, or remove the row."


def dated_headings(records: Columns) -> dict[str, tuple[int, str]]:
    """The most columns whose headings are alike but for a year, as Count_2005 and Count_2006 are."""
    stems = {column: re.sub(r"\d", "", column) for column in records.columns if holds_year(column)}
    usual = max(Counter(stems.values()).items(), key=lambda item: item[1], default=("", 0))[0]
    return {column: year for column, stem in stems.items() if stem == usual and (year := find_year(column))}


def years_across(records: Columns) -> dict[int, str]:
    """The year columns of a table of abundance. A mistyped year among them would otherwise pass for a description."""
    found = plain_headings(records)
    found = found if len(found) > 1 else dated_headings(records)
    first, *_, last = (position for position, column in enumerate(records.columns) if column in found)
    for position, column in enumerate(records.columns):
        is_amid = first < position < last or re.match(r"[XxYy]?\d{3}", column)
        if column in found or not (is_amid and any(map(is_number, records.distinct(column)))):
            continue
        # 2003* is a year. 2003 SE gives the year twice, and is refused for that.
        if not (holds_year(column) and (year := find_year(column))):
            raise InputError(
                f'{records.source}: the heading "{column}" lies among the years but is not one. '
                "Write it as 1998 or 1998/99, or leave the column out with --ignore."
            )
        found[column] = year
    return by_year(records, found)


def plain_headings(records: Columns) -> dict[str, tuple[int, str]]:
    return {column: year for column in records.columns if (year := heading_year(records.heading(column)))}


def by_year(records: Columns, found: dict[str, tuple[int, str]]) -> dict[int, str]:
    _note_spellings(records, list(found), list(found.values()))
    for repeated, count in Counter(year for year, _ in found.values()).items():
        if count > 1:
            raise InputError(f"{records.source}: the year {repeated} heads two columns. Keep one for each year.")
    return dict(sorted((year, column) for column, (year, _) in found.items()))


def _note_spellings(records: Columns, cells: Sequence[Cell], parsed: Sequence[tuple[int, str] | None]) -> None:
    examples = {found[1]: (cell, found[0]) for cell, found in zip(cells[::-1], parsed[::-1], strict=True) if found}
    for kind, rule in (("season", "its first year"), ("date", "its year"), ("dated text", "its year")):
        if kind in examples:
            cell, year = examples[kind]
            text = "{source}: each {form} was taken as {rule}, so {example} is {year}."
            records.note(Kind.READING, text, form=kind, rule=rule, example=as_text(cell), year=year)


def _check_short_years(records: Columns, column: str, years: np.ndarray) -> None:
    """Years counted from 1 are fine, but 98, 99, 00, 01 would be sorted into the wrong order."""
    listed = np.unique(years[years != NO_YEAR])
    if 90 <= listed[-1] < 100 and np.diff(listed).max(initial=0) > 20:
        position = int((years == listed[0]).argmax())
        raise InputError(
            f'{records.where(position, column)}: "{as_text(records.cells(column)[position])}" does not show '
            "its century. Write years with four digits."
        )
    text = "{source}: the years {first} to {last} were taken as they stand."
    records.note(Kind.ASSUMED, text, first=listed[0], last=listed[-1])
