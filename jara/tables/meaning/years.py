"""Columns and headings of years."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd

from jara.core.errors import InputError
from jara.core.notes import Kind
from jara.core.wording import shortened
from jara.tables.cells import Cell, as_text, heading_year, parse_year
from jara.tables.meaning.columns import Columns

NO_YEAR = -1


def read_years(records: Columns, column: str) -> np.ndarray:
    """Each row's year, or NO_YEAR where the cell holds none."""
    codes, cells = pd.factorize(records.cells(column))
    parsed = [None if records.is_missing(cell) else parse_year(cell) for cell in cells]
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


def read_year_headings(records: Columns) -> dict[int, str]:
    found = {column: year for column in records.columns if (year := heading_year(records.heading(column)))}
    _note_spellings(records, list(found), list(found.values()))
    for repeated, count in Counter(year for year, _ in found.values()).items():
        if count > 1:
            raise InputError(f"{records.source}: the year {repeated} heads two columns. Keep one for each year.")
    return dict(sorted((year, column) for column, (year, _) in found.items()))


def _note_spellings(records: Columns, cells: Sequence[Cell], parsed: Sequence[tuple[int, str] | None]) -> None:
    examples = {found[1]: (cell, found[0]) for cell, found in zip(cells[::-1], parsed[::-1], strict=True) if found}
    for kind, rule in (("season", "its first year"), ("date", "its year")):
        if kind in examples:
            cell, year = examples[kind]
            records.note(
                Kind.READING,
                "{source}: each {form} was taken as {rule}, so {example} is {year}.",
                form=kind,
                rule=rule,
                example=as_text(cell),
                year=year,
            )


def _check_short_years(records: Columns, column: str, years: np.ndarray) -> None:
    """Years counted from 1 are fine, but 98, 99, 00, 01 would be sorted into the wrong order."""
    listed = np.unique(years[years != NO_YEAR])
    if 90 <= listed[-1] < 100 and np.diff(listed).max(initial=0) > 20:
        position = int((years == listed[0]).argmax())
        raise InputError(
            f'{records.where(position, column)}: "{as_text(records.cells(column)[position])}" does not show '
            "its century. Write years with four digits."
        )
    records.note(
        Kind.ASSUMED,
        "{source}: the years {first} to {last} were taken as they stand.",
        first=listed[0],
        last=listed[-1],
    )
