"""The table of --subpopulations: what the assessor knows of some parts of a taxon, besides their counts."""

import re
from dataclasses import dataclass

from jara.core.errors import InputError, Kind, Note, suggestion
from jara.core.wording import listing, quoted
from jara.tables.cells import DecimalClues, heading_words, name_key, parse_number, parse_range
from jara.tables.formats.sources import Source
from jara.tables.layout.records import Records, read_records
from jara.tables.options import ReadOptions

Range = tuple[float, float]

PATTERNS = ("exponential", "linear", "flat")
HEADINGS = {
    "name": ("name", "subpopulation", "site", "colony", "population", "region"),
    "pattern_before": ("pattern before", "before"),
    "pattern_after": ("pattern after", "after"),
    "pattern": ("pattern",),
    "reduction": ("reduction", "suspected reduction", "decline"),
    "generation_length": ("generation length", "generation", "gl"),
    "size": ("size", "population size", "start size", "mature individuals"),
    "share": ("share", "proportion"),
}
UNITS = {"percent", "pct", "years", "yrs", "in"}
UNKNOWN: Range = (0, 100)


@dataclass(frozen=True, kw_only=True)
class Subpopulation:
    """None is what the assessor did not say. A single number is a range with equal ends."""

    name: str
    pattern_before: str | None = None
    pattern_after: str | None = None
    reduction: Range | None = None  # in percent, over three generations
    generation_length: float | None = None
    size: Range | None = None  # at the start of the window
    share: Range | None = None  # in percent of the whole, at the start of the window


def read_subpopulations(source: Source) -> tuple[list[Subpopulation], list[Note]]:
    """Return a row for each subpopulation, and the notes on how the table was read."""
    records = read_records(source, ReadOptions(), expected=[alias for each in HEADINGS.values() for alias in each])
    columns = _columns(records)
    names = records.names(columns["name"])
    if twice := [name for position, name in enumerate(names) if name_key(name) in map(name_key, names[:position])]:
        raise InputError(f"{records.source} lists {quoted(twice[0])} twice. Give each subpopulation one row.")
    both, before, after = (
        _patterns(records, columns.get(key)) for key in ("pattern", "pattern_before", "pattern_after")
    )
    reductions, shares = (_percentages(records, columns.get(key)) for key in ("reduction", "share"))
    lengths, sizes = (_ranges(records, columns.get(key)) for key in ("generation_length", "size"))
    if any(sizes):
        text = "{source}: {column:quoted} is taken as the size three generations ago, at the start of the window."
        advice = "For a size in any other year, enter it in the table of counts."
        records.note(Kind.ASSUMED, text, advice=advice, column=columns["size"])
    rows = []
    for row, name in enumerate(names):
        length = lengths[row]
        if length and length[0] == 0:
            raise InputError(f"{records.where(row, columns['generation_length'])}: a generation must be above 0 years.")
        if length and length[0] < length[1]:
            text = "{source}: the generation length of {name:quoted} is a range, so its middle, {middle:g}, decides."
            records.note(Kind.ASSUMED, text, name=name, middle=sum(length) / 2)
        rows.append(
            Subpopulation(
                name=name,
                pattern_before=before[row] or both[row],
                pattern_after=after[row] or both[row],
                reduction=reductions[row],
                generation_length=None if length is None else sum(length) / 2,
                size=sizes[row],
                share=shares[row],
            )
        )
    return rows, list(records.notes)


def _columns(records: Records) -> dict[str, str]:
    """Each role's column. A unit in a heading, as in "Reduction (%)", makes no difference."""
    roles = {alias.replace(" ", ""): role for role, aliases in HEADINGS.items() for alias in aliases}
    columns: dict[str, str] = {}
    unknown = []
    for column in records.listed:
        role = roles.get("".join(word for word in heading_words(column) if word not in UNITS))
        if role in columns:
            raise InputError(f"{records.source}: {quoted(columns[role])} and {quoted(column)} are both the {role}.")
        if role:
            columns[role] = column
        elif close := suggestion(column, HEADINGS):
            raise InputError(f"{records.source} has a column {quoted(column)}, which jara does not know.{close}")
        else:
            unknown.append(column)
    if "name" not in columns or len(columns) < 2:
        raise InputError(
            f'{records.source} needs a column "name", and some of {listing(list(HEADINGS)[1:], None)}. '
            f"It has {listing(map(quoted, records.listed))}."
        )
    if unknown:
        records.note(Kind.LEFT_OUT, "{source}: not used: {columns:all names}.", columns=unknown)
    return columns


def _patterns(records: Records, column: str | None) -> list[str | None]:
    cells = [None] * len(records) if column is None else records.text(column)
    for row, cell in enumerate(cells):
        if column and cell and cell.lower() not in PATTERNS:
            raise InputError(f"{records.where(row, column)}: {quoted(cell)} must be one of {', '.join(PATTERNS)}.")
    return [cell and cell.lower() for cell in cells]


def _ranges(records: Records, column: str | None, unknown: Range | None = None) -> list[Range | None]:
    if column is None:
        return [None] * len(records)
    cells = [re.sub(r"\s*%", "", cell).strip() if isinstance(cell, str) else cell for cell in records.cells(column)]
    ends = [end for cell in cells if isinstance(cell, str) for end in re.split("[-–—]| to ", cell)]
    decimal = DecimalClues.gather(ends).shown or "point"
    ranges: list[Range | None] = []
    for row, cell in enumerate(cells):
        if str(cell).lower() == "unknown":
            ranges.append(unknown)
        elif records.is_missing(cell):
            ranges.append(None)
        elif (number := parse_number(cell, decimal)) is not None and number >= 0:
            ranges.append((number, number))
        elif found := parse_range(cell, decimal):
            ranges.append(found)
        else:
            raise InputError(
                f"{records.where(row, column)}: {quoted(cell)} must be a number of 0 or more, or a range such as "
                "40-70 with the lower end first. A fall of 60% is a reduction of 60."
            )
    return ranges


def _percentages(records: Records, column: str | None) -> list[Range | None]:
    """A spreadsheet keeps 60% as 0.6, so a column with nothing above 1 holds fractions."""
    ranges = _ranges(records, column, UNKNOWN)
    stated = _ranges(records, column)
    if column is None:
        return ranges
    if too_large := [row for row, each in enumerate(ranges) if each and each[1] > 100]:
        raise InputError(f"{records.where(too_large[0], column)} is over 100%.")
    # One cell may be a spreadsheet's 0.6 and the next a text such as "40-70%".
    bare = [row for row, cell in enumerate(records.cells(column)) if stated[row] and "%" not in str(cell)]
    ends = [end for row in bare for end in stated[row] or ()]
    fractions = [row for row in bare if 0 < max(stated[row] or ()) < 1]
    # Shares that add up to the whole are percentages, however small one is.
    if fractions and max(ends) > 1 and abs(sum(ends) / 2 - 100) > 1:
        raise InputError(
            f"{records.where(fractions[0], column)} is under 1, and other cells are over it. A spreadsheet keeps 90% "
            "as 0.9, so this could be either. Write 90 for 90%, or the text 0.9% for that."
        )
    if not ends or not 0 < max(ends) <= 1 or (max(ends) == 1 and len(set(ends)) == 1 and len(records) > 1):
        return ranges
    records.note(Kind.READING, "{source}: {column:quoted} was read as fractions, so 0.5 is 50%.", column=column)
    return [(100 * each[0], 100 * each[1]) if each and row in bare else each for row, each in enumerate(ranges)]
