"""Cut the table out of a grid: its column names, and its rows without titles, totals and notes."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from jara.errors import InputError
from jara.tables import vocabulary
from jara.tables.cells import as_text, heading_year, is_calendar_year, is_missing, key, words
from jara.tables.grid import Grid, Row
from jara.tables.header import filled, find_header, is_second_header, joined_names
from jara.tables.numerals import is_number
from jara.tables.wording import column_letters, quoted, shortened, spans

Numbered = tuple[int, Row]

_REMARK = re.compile(r"(?i)[#*†]|(notes?|sources?|data|references?|key|legend|nb|n\.b\.)\s*:")


@dataclass
class Body:
    names: list[str]
    """Empty for a column with no heading."""
    cells: np.ndarray
    row_numbers: np.ndarray


def cut_body(grid: Grid, expected: Collection[str], notes: list[str]) -> Body:
    def leave_out(rows: list[Numbered], what: str) -> None:
        if rows:
            numbers = f"row{'s' * (len(rows) > 1)} {spans(number for number, _ in rows)}"
            start = shortened(", ".join(filled(rows[0][1])))
            notes.append(f'{grid.source}, {numbers}: left out as {what} ("{start}").')

    numbered = enumerate(grid.rows, 0 if grid.is_frame else 1)
    rows = [(number, row) for number, row in numbered if number == 0 or not all(map(is_missing, row))]
    if not rows or not filled(rows[0][1]):
        raise InputError(f"{grid.source} is empty. Give a table with a header row and data.")
    position = 0 if grid.is_frame else find_header([row for _, row in rows[:300]], expected)
    if position is None:
        raise InputError(f"{grid.source} has no header. Add a first row with names, such as Year and Count.")
    above, header, rows = rows[:position], rows[position][1], rows[position + 1 :]
    names = list(map(as_text, header))
    if rows and not grid.is_frame and is_second_header(header, rows[0][1], [row for _, row in rows[1:21]]):
        if joined := joined_names(header, rows[0][1]):
            names = joined
            notes.append(f"{grid.source}: the header has two rows, which gave {quoted(filter(None, names))}.")
        else:
            leave_out(rows[:1], "units or a second header")
        rows = rows[1:]
    elif above and len(filled(above[-1][1])) > 1 and _needs_upper_row(names, above[-1][1]):
        names = joined_names(above.pop()[1], header) or names
        notes.append(f"{grid.source}: the header has two rows, which gave {quoted(filter(None, names))}.")
    leave_out(above, "a title above the header")

    end = len(rows)
    year_column = next(
        (column for column, name in enumerate(names) if key(name) in vocabulary.YEAR[:-2]), None
    )
    while end and _is_footer(rows[end - 1][1], names, year_column):
        end -= 1
    leave_out(rows[end:], "totals or notes below the table")
    rows = rows[:end]
    asides = {number for number, row in rows if row == header or _is_comment(row)}
    leave_out([each for each in rows if each[0] in asides], "a comment or a repeat of the header")
    rows = [each for each in rows if each[0] not in asides]
    if not rows:
        raise InputError(f"{grid.source} has a header ({quoted(filter(None, names))}) but no rows of data.")
    if _lacks_row_name_heading(names, rows):
        names = ["", *names]
    return Body(names, _rectangle(grid, names, rows, notes), np.array([number for number, _ in rows]))


def _needs_upper_row(names: list[str], upper: Row) -> bool:
    """Names that repeat, or a missing "Year", are completed by the row above."""
    repeats = any(count > 1 for name, count in Counter(names).items() if name and not heading_year(name))
    return repeats and len(upper) <= len(names)


def _is_comment(row: Row) -> bool:
    return isinstance(row[0], str) and row[0].startswith("# ")


def _is_footer(row: Row, names: list[str], year_column: int | None) -> bool:
    """Anything that could be a mistyped row of data stays, to be refused with its cell."""
    first, *rest = filled(row)
    year = as_text(row[year_column]) if year_column is not None and year_column < len(row) else ""
    if is_calendar_year(year) and not (_REMARK.match(first) and len(words(first)) > 1):
        return False
    if key(first) in vocabulary.SUMMARIES or (words(first) or [""])[0] in vocabulary.TOTALS:
        return True
    if _REMARK.match(first) and not is_missing(first) and not re.match(r"[#*†]\S*\d", first):
        return True
    is_prose = not first[0].isdigit() or len(words(first)) > 2
    if not rest:
        return is_prose and not is_number(first) and sum(map(bool, names)) > 1
    if year_column is not None:
        return is_prose and not any(map(is_number, [first, *rest]))
    return len(row) < len(names) and len(words(first)) > 3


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
    return all(
        int(earlier) < int(later) for earlier, later in pairwise(firsts)
    ) and not vocabulary.names_years(names[0])


def _rectangle(grid: Grid, names: list[str], rows: list[Numbered], notes: list[str]) -> np.ndarray:
    width = len(names)
    named_width = max((column + 1 for column, name in enumerate(names) if name), default=0)
    cells = np.full((len(rows), width), "", dtype=object)
    short = []
    for position, (number, row) in enumerate(rows):
        if len(row) > width and (extra := filled(row[width:])):
            cause = "A number or name with a comma in it needs quotes. " if grid.separator == "," else ""
            raise InputError(
                f'{grid.source}, row {number}: "{shortened(extra[0])}" lies beyond the last heading, which is '
                f"in column {column_letters(width - 1)}. {cause}Give every column a heading."
            )
        if len(row) < named_width:
            short.append(number)
        cells[position, : min(len(row), width)] = row[:width]
    if short and grid.separator == " ":
        raise InputError(
            f"{grid.source}, row {short[0]}: there are fewer cells than headings, and spaces do not show which "
            "is empty. Write NA in empty cells and quote names with spaces, or save the table as CSV."
        )
    if short and grid.separator:
        notes.append(
            f"{grid.source}, row{'s' * (len(short) > 1)} {spans(short)}: there are fewer cells than headings. "
            "The last columns were taken as empty."
        )
    return cells
