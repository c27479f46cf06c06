"""Stage 2: cut the table out of a grid: its column names, and its rows without titles, totals and notes."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from jara.core.errors import InputError
from jara.core.notes import Kind, Note
from jara.core.wording import quoted_list, shortened
from jara.tables import vocabulary
from jara.tables.cells import Cell, as_text, find_year, holds_year, is_calendar_year, is_missing, key, words
from jara.tables.formats.grid import Grid, Row, column_letters
from jara.tables.formats.trim import read_trim, trim_note
from jara.tables.left_out import ASIDES
from jara.tables.meaning.header import DESCRIPTIONS, Header, filled, find_header, name_columns
from jara.tables.numerals import is_number

Numbered = tuple[int, Row]

ROWS_SEARCHED = 200

_REMARK = re.compile(r"(?i)[#*†]+ |(notes?|sources?|data|references?|key|legend|nb|n\.b\.)\s*:")


@dataclass
class Body:
    header: Header
    cells: np.ndarray = field(repr=False)
    row_numbers: np.ndarray = field(repr=False)
    asides: dict[str, list[Numbered]]  # the rows that are no data, by what they are
    faults: dict[int, str]  # by row number, why a row does not fit the header; it matters only if the row is kept
    short: list[int]  # the numbers of the rows that end early
    notes: list[Note]


def cut_body(grid: Grid, expected: Collection[str]) -> Body:
    numbered, notes = enumerate(grid.rows, 0 if grid.is_frame else 1), []
    rows = [(number, row) for number, row in numbered if number == 0 or not _is_blank(row)]
    if not rows or not filled(rows[0][1]):
        raise InputError(f"{grid.source} is empty. Give a table with a header row and data.")
    position = 0 if grid.is_frame else find_header([row for _, row in rows[:ROWS_SEARCHED]], expected)
    if position is None and (trim := read_trim([row for _, row in rows])):
        notes.append(trim_note(grid.source))
        rows, position = [(0, trim[0]), *zip((number for number, _ in rows), trim[1:], strict=True)], 0
    if position is None:
        raise InputError(f"{grid.source} has no header. Add a first row with names, such as Year and Count.")
    header = name_columns([row for _, row in rows[: position + ROWS_SEARCHED]], position, grid)
    names, first = header.names, rows[position][1]
    if header.how:
        text = "{source}: {how}, which gave {headings:names}."
        notes.append(Note(Kind.READING, text, source=grid.source, how=header.how, headings=list(filter(None, names))))
    above = [each for at, each in enumerate(rows[:position]) if at not in header.rows]
    units, rows = rows[max(header.rows) + 1 : header.end], rows[header.end :]
    year = _year_column(rows, names)
    start = _start_of_data(rows, year)
    units, rows = [*units, *rows[:start]], rows[start:]
    end = _end_of_data(rows, names, year)
    within = {number: row for number, row in rows[:end] if row == first or _is_aside(row, year)}
    asides = dict(zip(ASIDES, (above, units, list(within.items()), rows[end:]), strict=True))
    if not (rows := [each for each in rows[:end] if each[0] not in within]):
        raise InputError(f"{grid.source} has a header ({quoted_list(filter(None, names))}) but no rows of data.")
    if _lacks_row_name_heading(names, rows):
        header = header._replace(names=["", *names], groups=["", *header.groups])
    cells, faults, short = _rectangle(grid, header.names, rows)
    return Body(header, cells, np.array([number for number, _ in rows]), asides, faults, short, notes)


def _is_blank(row: Row) -> bool:
    # Most rows begin with a number, and there may be a hundred thousand.
    return not (row and isinstance(row[0], str) and row[0].isdigit()) and all(map(is_missing, row))


def _cell(row: Row, column: int | None) -> Cell:
    return row[column] if column is not None and column < len(row) else ""


def _is_aside(row: Row, year: int | None) -> bool:
    is_subtotal = isinstance(cell := _cell(row, year), str) and cell[:1].isalpha() and key(cell) in vocabulary.SUMMARIES
    return is_subtotal or (isinstance(row[0], str) and row[0].startswith("# "))


def _year_column(rows: list[Numbered], names: list[str]) -> int | None:
    """By its heading, or else the first column if that begins with years. It is only to tell data from remarks."""
    for column in (column for column, name in enumerate(names) if vocabulary.names_years(name)):
        if any(find_year(_cell(row, column)) for _, row in rows[:DESCRIPTIONS]):
            return column
    return 0 if len(rows) > 3 and all(holds_year(row[0]) for _, row in rows[:3]) else None


def _start_of_data(rows: list[Numbered], year: int | None) -> int:
    """Rows that describe the columns have no year, and words that no row of data has in their place."""
    start = next((at for at, (_, row) in enumerate(rows[:DESCRIPTIONS]) if find_year(_cell(row, year))), 0)
    data = [row for _, row in rows[start : start + ROWS_SEARCHED]] if start else []
    worded = {place for row in data for place, cell in enumerate(row) if _is_word(cell)}

    def describes(row: Row) -> bool:
        has_digit = any(map(str.isdigit, as_text(_cell(row, year))))
        return not has_digit and any(_is_word(cell) and place not in worded for place, cell in enumerate(row))

    return start if all(describes(row) for _, row in rows[:start]) else 0


def _is_word(cell: Cell) -> bool:
    return not is_missing(cell) and not as_text(cell)[0].isdigit() and not is_number(cell)


def _end_of_data(rows: list[Numbered], names: list[str], year: int | None) -> int:
    gaps = (position for position in range(len(rows) - 1, 0, -1) if rows[position][0] > rows[position - 1][0] + 1)
    last_gap, end = next(gaps, len(rows)), len(rows)
    while end and _is_footer(rows[end - 1][1], names, year, is_set_apart=end > last_gap):
        end -= 1
    return end


def _is_footer(row: Row, names: list[str], year_column: int | None, *, is_set_apart: bool) -> bool:
    """Anything that could be a mistyped row of data stays, to be refused with its cell."""
    (first, *rest), year = filled(row), as_text(_cell(row, year_column))
    if _REMARK.match(first):
        return True
    if is_calendar_year(year) or (holds_year(year) and (any(map(is_number, rest)) or len(words(year)) < 3)):
        return False
    is_summary = key(first) in vocabulary.SUMMARIES or (words(first) or [""])[0] in vocabulary.TOTALS
    if is_summary or not set(vocabulary.SUMMARIES).isdisjoint(words(year)):
        return True
    is_sentence = len(words(first)) > 2 and not is_number(first) and not is_calendar_year(first)
    if year_column == 0 and year and not first[0].isdigit():
        return is_sentence or not any(map(is_number, rest)) or not any(map(str.isdigit, year))
    if first[0].isdigit() and not is_sentence:
        return False
    if not rest and sum(map(bool, names)) > 1:
        return is_sentence or is_set_apart or len(row) < len(names) or year_column is not None
    has_values = any(is_number(text) and not is_calendar_year(text) for text in rest)
    return is_sentence and (len(row) < len(names) or is_set_apart) and not has_values


def _lacks_row_name_heading(names: list[str], rows: list[Numbered]) -> bool:
    """R's write.table gives every row one more cell than the header."""
    if any(len(row) != len(names) + 1 for _, row in rows) or not any(as_text(row[-1]) for _, row in rows):
        return False
    firsts = [as_text(row[0]) for _, row in rows]
    if not all(first.isdecimal() for first in firsts) or len(set(firsts)) < len(firsts):
        return False
    years = [column for column, name in enumerate(names) if key(name) in vocabulary.YEAR]
    if years:
        return all(is_calendar_year(row[years[0] + 1]) for _, row in rows) and not is_calendar_year(firsts[0])
    return all(int(earlier) < int(later) for earlier, later in pairwise(firsts)) and not vocabulary.names_years(
        names[0]
    )


def _rectangle(grid: Grid, names: list[str], rows: list[Numbered]) -> tuple[np.ndarray, dict[int, str], list[int]]:
    width, faults, short = len(names), {}, []
    named_width = max((column + 1 for column, name in enumerate(names) if name), default=0)
    cells = np.full((len(rows), width), "", dtype=object)
    for position, (number, row) in enumerate(rows):
        if len(row) > width and (extra := filled(row[width:])):
            cause = "A number or name with a comma in it needs quotes. " if grid.separator == "," else ""
            faults[number] = (
                f'"{shortened(extra[0])}" lies beyond the last heading, which is in column '
                f"{column_letters(width - 1)}. {cause}Give every column a heading."
            )
        elif len(row) < named_width and grid.separator == " ":
            faults[number] = (
                "there are fewer cells than headings, and spaces do not show which is empty. "
                "Write NA in empty cells and quote names with spaces, or save the table as CSV."
            )
        elif len(row) < named_width and grid.separator:
            short.append(number)
        cells[position, : min(len(row), width)] = row[:width]
    return cells, faults, short
