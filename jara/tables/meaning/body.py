"""Cut the table out of a grid: its column names, and its rows without titles, totals and notes."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from jara.core.errors import InputError
from jara.core.notes import Kind, Note
from jara.core.wording import quoted_list, shortened, year_ranges
from jara.tables import vocabulary
from jara.tables.cells import Cell, as_text, heading_year, is_calendar_year, is_missing, key, parse_year, words
from jara.tables.formats.grid import Grid, Row, column_letters
from jara.tables.meaning.header import DESCRIPTIONS, filled, find_header, is_second_header, joined_names
from jara.tables.meaning.trim import read_trim, trim_note
from jara.tables.numerals import is_number

Numbered = tuple[int, Row]

ROWS_SEARCHED = 200

_REMARK = re.compile(r"(?i)[#*†]+ |(notes?|sources?|data|references?|key|legend|nb|n\.b\.)\s*:")


@dataclass
class Body:
    names: list[str]
    """Empty for a column with no heading."""
    cells: np.ndarray
    row_numbers: np.ndarray


def cut_body(grid: Grid, expected: Collection[str], notes: list[Note]) -> Body:
    numbered = enumerate(grid.rows, 0 if grid.is_frame else 1)
    rows = [(number, row) for number, row in numbered if number == 0 or not _is_blank(row)]
    if not rows or not filled(rows[0][1]):
        raise InputError(f"{grid.source} is empty. Give a table with a header row and data.")
    position = 0 if grid.is_frame else find_header([row for _, row in rows[:ROWS_SEARCHED]], expected)
    if position is None and (trim := read_trim([row for _, row in rows])):
        notes.append(trim_note(grid.source))
        rows, position = [(0, trim[0]), *zip((number for number, _ in rows), trim[1:], strict=True)], 0
    if position is None:
        raise InputError(f"{grid.source} has no header. Add a first row with names, such as Year and Count.")
    above, header, rows = rows[:position], rows[position][1], rows[position + 1 :]
    names, joined, units = list(map(as_text, header)), None, []
    if rows and not grid.is_frame and is_second_header(header, rows[0][1], [row for _, row in rows[1:21]]):
        second = rows.pop(0)
        joined = joined_names(header, second[1])
        units = [] if joined else [second]
    elif above and _needs_upper_row(names, above[-1][1]) and (joined := joined_names(above[-1][1], header)):
        above.pop()
    if joined:
        names = joined
        notes.append(
            Note(
                Kind.READING,
                "{source}: the header has two rows, which gave {headings:names}.",
                source=grid.source,
                headings=list(filter(None, names)),
            )
        )

    start = _start_of_data(rows, names)
    units, rows = [*units, *rows[:start]], rows[start:]
    end = _end_of_data(rows, names)
    asides = {number: row for number, row in rows[:end] if row == header or _is_comment(row)}
    left_out = {
        "a title above the header": above,
        "units, descriptions or a second header": units,
        "a comment or a repeat of the header": list(asides.items()),
        "totals or notes below the table": rows[end:],
    }
    for what, lines in left_out.items():
        if lines:
            first = shortened(", ".join(filled(lines[0][1])))
            notes.append(
                Note(
                    Kind.LEFT_OUT,
                    '{source}, {rows}: left out as {what} ("{first}").',
                    source=grid.source,
                    rows=_rows([number for number, _ in lines]),
                    what=what,
                    first=first,
                )
            )
    rows = [each for each in rows[:end] if each[0] not in asides]
    if not rows:
        raise InputError(f"{grid.source} has a header ({quoted_list(filter(None, names))}) but no rows of data.")
    if _lacks_row_name_heading(names, rows):
        names = ["", *names]
    return Body(names, _rectangle(grid, names, rows, notes), np.array([number for number, _ in rows]))


def _is_blank(row: Row) -> bool:
    # Most rows begin with a number, and there may be a hundred thousand.
    return not (row and isinstance(row[0], str) and row[0].isdigit()) and all(map(is_missing, row))


def _rows(numbers: list[int]) -> str:
    return f"{'rows' if len(numbers) > 1 else 'row'} {year_ranges(numbers)}"


def _needs_upper_row(names: list[str], upper: Row) -> bool:
    """Names that repeat are completed by a row of groups above them."""
    repeats = any(count > 1 for name, count in Counter(names).items() if name and not heading_year(name))
    return repeats and len(filled(upper)) > 1 and len(upper) <= len(names)


def _is_comment(row: Row) -> bool:
    return isinstance(row[0], str) and row[0].startswith("# ")


def _start_of_data(rows: list[Numbered], names: list[str]) -> int:
    """Rows that describe the columns have no year, and words that no row of data has in their place."""
    column = next((column for column, name in enumerate(names) if vocabulary.names_years(name)), None)
    if column is None:
        return 0
    dated = (
        position for position, (_, row) in enumerate(rows[:DESCRIPTIONS]) if any(map(parse_year, row[column:][:1]))
    )
    start = next(dated, 0)
    data = [row for _, row in rows[start : start + ROWS_SEARCHED]]
    worded = {place for row in data for place, cell in enumerate(row) if _is_word(cell)}

    def describes(row: Row) -> bool:
        has_digit = any(map(str.isdigit, "".join(map(as_text, row[column:][:1]))))
        return not has_digit and any(_is_word(cell) and place not in worded for place, cell in enumerate(row))

    return start if all(describes(row) for _, row in rows[:start]) else 0


def _is_word(cell: Cell) -> bool:
    return not is_missing(cell) and not as_text(cell)[0].isdigit() and not is_number(cell)


def _end_of_data(rows: list[Numbered], names: list[str]) -> int:
    years = (
        column
        for column, name in enumerate(names)
        if vocabulary.names_years(name) and any(parse_year(row[column]) for _, row in rows[:5] if column < len(row))
    )
    year_column = next(years, None)
    gaps = (position for position in range(len(rows) - 1, 0, -1) if rows[position][0] > rows[position - 1][0] + 1)
    last_gap, end = next(gaps, len(rows)), len(rows)
    while end and _is_footer(rows[end - 1][1], names, year_column, is_set_apart=end > last_gap):
        end -= 1
    return end


def _is_footer(row: Row, names: list[str], year_column: int | None, *, is_set_apart: bool) -> bool:
    """Anything that could be a mistyped row of data stays, to be refused with its cell."""
    first, *rest = filled(row)
    year = as_text(row[year_column]) if year_column is not None and year_column < len(row) else ""
    if _REMARK.match(first):
        return True
    if is_calendar_year(year):
        return False
    if key(first) in vocabulary.SUMMARIES or (words(first) or [""])[0] in vocabulary.TOTALS:
        return True
    is_sentence = len(words(first)) > 2 and not is_number(first) and not is_calendar_year(first)
    if year_column == 0 and year and not first[0].isdigit():
        return is_sentence or not any(map(is_number, rest))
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


def _rectangle(grid: Grid, names: list[str], rows: list[Numbered], notes: list[Note]) -> np.ndarray:
    width = len(names)
    named_width = max((column + 1 for column, name in enumerate(names) if name), default=0)
    cells = np.full((len(rows), width), "", dtype=object)
    short = []
    for position, (number, row) in enumerate(rows):
        if len(row) > width and (extra := filled(row[width:])):
            cause = "A number or name with a comma in it needs quotes. " if grid.separator == "," else ""
            raise InputError(
                f'{grid.source}, row {number}: "{shortened(extra[0])}" lies beyond the last heading, '
                f"which is in column {column_letters(width - 1)}. {cause}Give every column a heading."
            )
        if len(row) < named_width:
            short.append(number)
        cells[position, : min(len(row), width)] = row[:width]
    if short and grid.separator == " ":
        raise InputError(
            f"{grid.source}, row {short[0]}: there are fewer cells than headings, and spaces do not show "
            "which is empty. Write NA in empty cells and quote names with spaces, or save the table as CSV."
        )
    if short and grid.separator:
        notes.append(
            Note(
                Kind.ASSUMED,
                "{source}, {rows}: there are fewer cells than headings. The last columns were taken as empty.",
                source=grid.source,
                rows=_rows(short),
            )
        )
    return cells
