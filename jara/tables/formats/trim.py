"""The data files of TRIM, which have no header: site, time, count, and perhaps a weight and covariates."""

from collections.abc import Sequence

from jara.core.notes import Kind, Note
from jara.tables.cells import CALENDAR_YEARS, Cell
from jara.tables.formats.grid import Row
from jara.tables.numerals import parse_number


def trim_note(source: str) -> Note:
    return Note(
        Kind.READING,
        "{source} has no header, and was read as TRIM's site, time and count, with -1 for a missing count. "
        "Weights and covariates are not used.",
        advice="To sum the sites, pass --model census.",
        source=source,
    )


def read_trim(rows: Sequence[Row]) -> list[Row] | None:
    """The rows under a header, if they are whole numbers with each site listed once in each of the same times."""
    numbers = [[parse_number(cell, "point") for cell in row[:3]] for row in rows]
    if any(len(row) < 3 or None in row for row in numbers):
        return None
    sites, times = ({row[column] or 0.0 for row in numbers} for column in (0, 1))
    are_times = all(time in CALENDAR_YEARS for time in times) or times == set(range(1, len(times) + 1))
    is_crossed = len({(row[0], row[1]) for row in numbers}) == len(rows) >= 2 * max(len(sites), len(times)) - 2
    if not (are_times and is_crossed and all(site.is_integer() for site in sites)):
        return None
    if all(site in CALENDAR_YEARS for site in sites) and min(times) == 1:
        return None  # years and months
    counts: list[Cell] = ["" if parsed[2] == -1 else row[2] for row, parsed in zip(rows, numbers, strict=True)]
    return [["site", "year", "value"], *([*row[:2], count] for row, count in zip(rows, counts, strict=True))]
