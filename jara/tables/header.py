"""Find the header among titles and remarks, and name the columns."""

from collections import Counter
from collections.abc import Collection, Sequence
from itertools import accumulate, pairwise, zip_longest

from jara.tables import vocabulary
from jara.tables.cells import as_text, heading_year, is_calendar_year, is_missing, key, parse_year
from jara.tables.grid import Row
from jara.tables.numerals import is_number

ROWS_SEARCHED = 200


def filled(row: Row) -> list[str]:
    return [text for cell in row if (text := as_text(cell))]


def find_header(rows: Sequence[Row], expected: Collection[str]) -> int | None:
    """The header's position among rows that are not blank, or None if the data start without one."""
    rows = rows[:ROWS_SEARCHED]
    widths = [len(filled(row)) for row in rows]
    usual = Counter(width for width in widths if width > 1).most_common(1) or [(1, 0)]
    expected_keys = set(map(key, expected))
    first_data = len(rows)
    for position, row in enumerate(rows):
        if widths[position] < min(2, usual[0][0]):
            continue
        below = rows[position + 1 : position + 4]
        is_wide = widths[position] > usual[0][0] / 2
        if _heads_years(row, below) or _lists_years(row, below):
            return position
        if as_text(row[0]).startswith("#"):
            continue
        matches = len(expected_keys.intersection(map(key, filled(row))))
        if matches > 1 or (matches and widths[position] >= usual[0][0]):
            return position
        if is_wide and first_data == len(rows) and _has_number(row) and all(map(_has_number, below)):
            first_data = position
        if position > first_data + 10:
            break
    above = [position for position in range(first_data) if widths[position] >= min(2, usual[0][0])]
    if not above:
        return None if all(is_number(cell) or is_missing(cell) for cell in rows[first_data]) else first_data
    return max(above, key=widths.__getitem__)


def is_second_header(header: Row, row: Row, below: Sequence[Row]) -> bool:
    """Whether the row under the header holds units or further names, and no data."""
    if not below or _has_number(row):
        return False
    numeric = {
        column
        for each in below[:20]
        for column, cell in enumerate(each)
        if is_number(cell) or parse_year(cell)
    }
    texts = {column: as_text(cell) for column, cell in enumerate(row) if not is_missing(cell)}
    years = [
        column
        for column in numeric
        if column < len(header) and key(as_text(header[column])) in vocabulary.YEAR
    ]
    if years:
        return not any(character.isdigit() for character in texts.get(years[0], ""))
    return bool(numeric) and all(column in numeric or text[0] in "([" for column, text in texts.items())


def joined_names(upper: Row, lower: Row) -> list[str] | None:
    """Names from a header of two rows, or None if the upper row names every column by itself."""
    pairs = [(as_text(top), as_text(bottom)) for top, bottom in zip_longest(upper, lower, fillvalue="")]
    tops = [top for top, bottom in pairs if top or bottom]
    if all(tops) and len(set(tops)) == len(tops):
        return None
    repeats = Counter(bottom for _, bottom in pairs)
    # A merged cell holds its text only at its left end.
    groups = accumulate((top for top, _ in pairs), lambda last, top: top or last)
    return [
        top
        if not bottom or key(top) in vocabulary.YEAR
        else f"{group} {bottom}".strip()
        if repeats[bottom] > 1
        else bottom
        for (top, bottom), group in zip(pairs, groups, strict=True)
    ]


def _has_number(row: Row) -> bool:
    return any(is_number(cell) or parse_year(cell) for cell in row)


def _heads_years(row: Row, below: Sequence[Row]) -> bool:
    """A cell such as "Year" with years under it, and no better header in between."""
    for column, cell in enumerate(row):
        name = as_text(cell)
        if not vocabulary.names_years(name):
            continue
        if key(name) not in vocabulary.YEAR and below and len(filled(row)) < len(filled(below[0])):
            continue
        for each in below:
            if any(key(text) in vocabulary.YEAR for text in filled(each)) and len(filled(each)) >= len(
                filled(row)
            ):
                if not _is_units(each, column):
                    break
            # R's write.table leaves out the heading of its row names.
            if any(map(parse_year, each[column : column + 1 + (len(each) > len(row))])):
                return True
    return False


def _is_units(row: Row, year_column: int) -> bool:
    """Whether "year" in this row is the unit of the column, as in (year)."""
    return year_column < len(row) and as_text(row[year_column])[:1] in ("(", "[")


def _lists_years(row: Row, below: Sequence[Row]) -> bool:
    """Years across the row, which is then not a year followed by counts that look like years."""
    years = {column: found[0] for column, cell in enumerate(row) if (found := heading_year(cell))}
    if len(years) < 2 or any(
        is_number(cell) for column, cell in enumerate(row[: max(years)]) if column not in years
    ):
        return False
    first = min(years)
    if all(abs(later - earlier) == 1 for earlier, later in pairwise(years.values())) and len(years) > 3:
        return True
    return not any(is_calendar_year(each[first]) for each in below if first < len(each))
