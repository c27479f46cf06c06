"""Find the header in a grid of cells, and the rows of data under it."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from itertools import pairwise, zip_longest
from typing import NamedTuple

import numpy as np

from jara.core.errors import InputError, Kind, Note
from jara.core.wording import quoted_list, shortened
from jara.tables import vocabulary
from jara.tables.cells import (
    Cell,
    as_text,
    find_year,
    heading_year,
    holds_year,
    is_calendar_year,
    is_missing,
    is_number,
    key,
    parse_year,
    words,
)
from jara.tables.formats.grid import Grid, Row, column_letters
from jara.tables.formats.text import read_trim, trim_note
from jara.tables.layout.left_out import ASIDES

# --- Find the header among titles and remarks, and name the columns.

# How many rows that describe the columns may lie between the header and the data.
DESCRIPTIONS = 20


class Header(NamedTuple):
    names: list[str]  # empty for a column with no heading
    groups: list[str]  # what an upper row of the header has above each column
    rows: tuple[int, ...]  # the positions of the rows that gave the names
    end: int  # the position after those, and after any row of units
    how: str = ""  # what was done to the names, if anything


def filled(row: Row) -> list[str]:
    return [text for cell in row if (text := as_text(cell))]


def find_header(rows: Sequence[Row], expected: Collection[str]) -> int | None:
    """The header's position among rows that are not blank, or None if the data start without one."""
    widths = [len(filled(row)) for row in rows]
    usual = (Counter(width for width in widths if width > 1).most_common(1) or [(1, 0)])[0][0]
    candidates = [position for position, width in enumerate(widths) if width >= min(2, usual)]
    expected_keys = set(map(key, expected))
    first_data = len(rows)
    for position in candidates:
        if position > first_data + 10:
            break
        row = rows[position]
        below = rows[position + 1 : position + 4]
        above = rows[position - 1] if position and widths[position - 1] >= widths[position] else ()
        is_headed = any(widths[at] >= widths[position] and not _has_number(rows[at]) for at in range(position))
        if _heads_years(row, below) or _lists_years(row, above, below, is_headed):
            return position
        is_full = widths[position] >= usual and not _has_number(row)
        if is_full and _says_year(row) and _heads_years(row, rows[position + 1 : position + 1 + DESCRIPTIONS]):
            return position
        if as_text(row[0]).startswith("#"):
            continue
        matches = len(expected_keys.intersection(map(key, filled(row))))
        if matches > 1 or (matches and widths[position] >= usual):
            return position
        if widths[position] > usual / 2 and all(map(_has_number, [row, *below])):
            first_data = min(first_data, position)
    # No heading is known, so take the fullest row above the numbers.
    if worded := [position for position in candidates if position < first_data]:
        return max(worded, key=widths.__getitem__)
    return None if all(is_number(cell) or is_missing(cell) for cell in rows[first_data]) else first_data


def name_columns(rows: Sequence[Row], position: int, grid: Grid) -> Header:
    """The names in the row at ``position``, completed by the row below or by one above if they need it."""
    names = list(map(as_text, rows[position]))
    below = rows[position + 1 :]
    two_rows = "the header has two rows"
    plain = Header(names, [""] * len(names), (position,), position + 1)
    if below and not grid.is_frame and _is_second_header(rows[position], below[0], below[1:21]):
        if joined := _joined_names(rows[position], below[0]):
            return Header(*joined, (position, position + 1), position + 2, two_rows)
        plain = plain._replace(end=position + 2)
    if _repeats(names):
        uppers = [at for at in reversed(range(position)) if len(filled(rows[at])) > 1 and len(rows[at]) <= len(names)]
        options = [(at, joined) for at in uppers if (joined := _joined_names(rows[at], rows[position]))]
        # The nearest row of those that tell the most columns apart.
        for at, joined in sorted(options, key=lambda option: _repeats(option[1][0]))[:1]:
            return Header(*joined, (at, position), plain.end, two_rows)
    widths = {len(row) for row in below if any(map(is_number, row))}
    if grid.separator == " " and len(widths) == 1 and 1 < (width := widths.pop()) < len(names):
        names = _rejoined(names, width, below[0])
        return plain._replace(names=names, groups=[""] * width, how="some headings seem to hold spaces")
    return plain


def _repeats(names: list[str]) -> int:
    return sum(count - 1 for name, count in Counter(names).items() if name and not heading_year(name))


def _rejoined(words: list[str], width: int, row: Row) -> list[str]:
    """Join words so that "Year" stands over the years; then units and lower-case words; then the last ones."""
    words = list(words)
    dated = next((column for column, cell in enumerate(row) if holds_year(cell)), width)
    while len(words) > width:
        year = next((at for at, word in enumerate(words) if key(word) in vocabulary.YEAR), 0)
        tails = (at for at in range(1, len(words)) if words[at - 1][0].isupper() and not words[at][0].isupper())
        at = year if year > dated else next(tails, len(words) - 1)
        words[at - 1 : at + 1] = [" ".join(words[at - 1 : at + 1])]
    return words


def _is_second_header(header: Row, row: Row, below: Sequence[Row]) -> bool:
    """Whether the row under the header holds units or further names, and no data."""
    if not below or _has_number(row):
        return False
    numeric = {column for each in below for column, cell in enumerate(each) if _has_number([cell])}
    texts = {column: as_text(cell) for column, cell in enumerate(row) if not is_missing(cell)}
    for column, name in enumerate(header):
        if column in numeric and column in texts and key(as_text(name)) in vocabulary.YEAR:
            return not any(map(str.isdigit, texts[column]))
    return bool(numeric) and all(column in numeric or text[0] in "([" for column, text in texts.items())


def _joined_names(upper: Row, lower: Row) -> tuple[list[str], list[str]] | None:
    """Names and groups from a header of two rows, or None if the upper row names every column by itself."""
    pairs = [(as_text(top), as_text(bottom)) for top, bottom in zip_longest(upper, lower, fillvalue="")]
    tops = [top for top, bottom in pairs if top or bottom]
    if all(tops) and len(set(tops)) == len(tops):
        return None
    repeats = Counter(bottom for _, bottom in pairs)
    names = []
    groups = []
    group = ""
    for top, bottom in pairs:
        # A merged cell holds its text only at its left end.
        groups.append(group := top or group)
        if not bottom or key(top) in vocabulary.YEAR:
            names.append(top)
        else:
            names.append(f"{group} {bottom}".strip() if repeats[bottom] > 1 else bottom)
    return names, groups


def _has_number(row: Row) -> bool:
    return any(is_number(cell) or parse_year(cell) for cell in row)


def _says_year(row: Row) -> bool:
    return any(key(text) in vocabulary.YEAR for text in filled(row))


def _heads_years(row: Row, below: Sequence[Row]) -> bool:
    """A cell such as "Year" with years under it, and no better header in between."""
    width = len(filled(row))
    for column, name in enumerate(map(as_text, row)):
        if not vocabulary.names_years(name):
            continue
        if key(name) not in vocabulary.YEAR and below and width < len(filled(below[0])):
            continue
        may_be_title = key(name) not in vocabulary.YEAR or name.endswith(":") or _has_number(row)
        for each in below:
            if _says_year(each) and (len(filled(each)) > width or may_be_title):
                break
            # R's write.table leaves out the heading of its row names.
            if any(
                map(find_year if _has_number(each) else parse_year, each[column : column + 1 + (len(each) > len(row))])
            ):
                return True
    return False


def _lists_years(row: Row, above: Row, below: Sequence[Row], is_headed: bool) -> bool:
    """Years across the row, as against counts that look like years. ``is_headed``: a full row of words came before."""
    years = {column: found[0] for column, cell in enumerate(row) if (found := heading_year(cell))}
    if len(years) < 2 or any(is_number(row[column]) for column in range(max(years)) if column not in years):
        return False
    first = min(years)
    if any(map(is_calendar_year, above[first : first + 1])):
        return False
    are_consecutive = all(abs(later - earlier) == 1 for earlier, later in pairwise(years.values()))
    if are_consecutive and len(years) >= (3 if first else 4):
        return True
    if is_headed and (len(years) < 3 or sorted(set(years.values())) != list(years.values())):
        return False
    if any(_says_year(each) and not _has_number(each) for each in below):
        return False
    return not any(is_calendar_year(each[first]) for each in below if first < len(each))


# --- Cut out the rows of data, without titles, totals and notes.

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
    numbered = enumerate(grid.rows, 0 if grid.is_frame else 1)
    notes = []
    rows = [(number, row) for number, row in numbered if number == 0 or not _is_blank(row)]
    if not rows or not filled(rows[0][1]):
        raise InputError(f"{grid.source} is empty. Give a table with a header row and data.")
    position = 0 if grid.is_frame else find_header([row for _, row in rows[:ROWS_SEARCHED]], expected)
    if position is None and (trim := read_trim([row for _, row in rows])):
        notes.append(trim_note(grid.source))
        rows = [(0, trim[0]), *zip((number for number, _ in rows), trim[1:], strict=True)]
        position = 0
    if position is None:
        raise InputError(f"{grid.source} has no header. Add a first row with names, such as Year and Count.")
    header = name_columns([row for _, row in rows[: position + ROWS_SEARCHED]], position, grid)
    names = header.names
    first = rows[position][1]
    if header.how:
        text = "{source}: {how}, which gave {headings:names}."
        notes.append(Note(Kind.READING, text, source=grid.source, how=header.how, headings=list(filter(None, names))))
    above = [each for at, each in enumerate(rows[:position]) if at not in header.rows]
    units = rows[max(header.rows) + 1 : header.end]
    rows = rows[header.end :]
    year = _year_column(rows, names)
    start = _start_of_data(rows, year)
    units = [*units, *rows[:start]]
    rows = rows[start:]
    end = _end_of_data(rows, names, year)
    within = {number: row for number, row in rows[:end] if row == first or _is_aside(row, year)}
    within = dict(sorted((within | _subtotals(rows[:end], year)).items()))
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


def _subtotals(rows: list[Numbered], year: int | None) -> dict[int, Row]:
    """Return the rows such as "2013 Total", by number, of the years that have other rows too."""
    cells = {_cell(row, year) for _, row in rows}
    totals = {cell for cell in cells if isinstance(cell, str) and not set(vocabulary.TOTALS).isdisjoint(words(cell))}
    if not totals:
        return {}
    year_of = {cell: found[0] for cell in cells if (found := find_year(cell))}
    years = {year for cell, year in year_of.items() if cell not in totals}
    subtotals = {cell for cell in totals if year_of.get(cell) in years}
    return {number: row for number, row in rows if _cell(row, year) in subtotals}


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
    last_gap = next(gaps, len(rows))
    end = len(rows)
    while end and _is_footer(rows[end - 1][1], names, year, is_set_apart=end > last_gap):
        end -= 1
    return end


def _is_footer(row: Row, names: list[str], year_column: int | None, *, is_set_apart: bool) -> bool:
    """Anything that could be a mistyped row of data stays, to be refused with its cell."""
    first, *rest = filled(row)
    year = as_text(_cell(row, year_column))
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
    width = len(names)
    faults = {}
    short = []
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
