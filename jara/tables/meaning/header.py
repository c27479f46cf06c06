"""Find the header among titles and remarks, and name the columns."""

from collections import Counter
from collections.abc import Collection, Sequence
from itertools import pairwise, zip_longest
from typing import NamedTuple

from jara.tables import vocabulary
from jara.tables.cells import (
    as_text,
    find_year,
    heading_year,
    holds_year,
    is_calendar_year,
    is_missing,
    key,
    parse_year,
)
from jara.tables.formats.grid import Grid, Row
from jara.tables.numerals import is_number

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
        row, below = rows[position], rows[position + 1 : position + 4]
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
    names, below, two_rows = list(map(as_text, rows[position])), rows[position + 1 :], "the header has two rows"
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
    words, dated = list(words), next((column for column, cell in enumerate(row) if holds_year(cell)), width)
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
    names, groups, group = [], [], ""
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
