"""Work out what each column of an abundance table is for."""

from dataclasses import dataclass, field

import pandas as pd

from jara.errors import InputError
from jara.tables import vocabulary
from jara.tables.cells import Cell, as_text, heading_year, is_calendar_year, key, parse_year
from jara.tables.numerals import is_number
from jara.tables.records import Records
from jara.tables.wording import quoted


@dataclass
class Labels:
    """The columns that say whose observations a row holds."""

    identifier: str | None = None
    species: str | None = None
    genus: str | None = None
    places: list[str] = field(default_factory=list)
    series: list[str] = field(default_factory=list)

    @property
    def columns(self) -> list[str]:
        return [*filter(None, [self.identifier, self.genus, self.species]), *self.places, *self.series]


def distinct(records: Records, column: str) -> list[Cell]:
    return [cell for cell in pd.unique(records.cells(column)) if not records.is_missing(cell)]


def is_text(records: Records, column: str) -> bool:
    cells = distinct(records, column)
    return bool(cells) and not any(map(is_number, cells))


def holds_years(records: Records, column: str, *, calendar: bool = True) -> bool:
    """Most cells are years. The rest are refused later, each by name."""
    cells = distinct(records, column)
    return (
        sum(bool(is_calendar_year(cell) if calendar else parse_year(cell)) for cell in cells) > len(cells) / 2
    )


def find_year_column(records: Records) -> str | None:
    """The column of years, or None if the years run across the top."""
    present = list(dict.fromkeys(filter(None, map(records.find, vocabulary.YEAR))))
    named = [column for column in present if holds_years(records, column)]
    across = [column for column in records.columns if heading_year(column)]
    if len(across) > 1:
        # Sites may be numbered 2001 and 2002, and a database may give each source's year.
        others = [column for column in records.columns if column not in across]
        if not named or any(
            is_text(records, column) for column in others[: records.columns.index(across[0])]
        ):
            return None
    named = named or [column for column in present if holds_years(records, column, calendar=False)]
    named = named or [
        column
        for column in records.columns
        if vocabulary.names_years(column) and holds_years(records, column)
    ]
    if named or (present and key(present[0]) in vocabulary.YEAR[:2]):
        return (named or present)[0]
    likely = [column for column in records.columns if holds_years(records, column)]
    if len(likely) == 1 or likely[:1] == [records.columns[0]]:
        records.note(
            f'{records.source}: no column is headed "Year", so "{likely[0]}" was taken as the years.'
        )
        return likely[0]
    raise InputError(
        f"{records.source} has no years: its columns are {quoted(records.columns)}. "
        'Head the column of years "Year", or give each year a column of its own.'
    )


def find_labels(records: Records, year_column: str | None, candidates: list[str]) -> Labels:
    """Labels among ``candidates``, by heading, and then any text needed to tell repeated rows apart."""
    years = [] if year_column is None else [year_column]
    has_value = records.find(*vocabulary.VALUE) is not None
    years_repeat = _repeats(records, years) > 0

    def can_label(column: str) -> bool:
        count = len(distinct(records, column))
        if year_column is None or count == 0:
            return count > 0
        if has_value:
            return count < len(records) or is_text(records, column)
        # Under a heading such as Survey or Population, numbers are more often abundance than names.
        is_identifier = key(column) in vocabulary.IDENTIFIER
        is_repeated = count <= max(1, len(records) / 2)
        return is_repeated and (
            is_text(records, column) or is_identifier or _settles_most(records, years, column, years_repeat)
        )

    def present(aliases: tuple[str, ...]) -> list[str]:
        found = dict.fromkeys(map(records.find, aliases))
        return [column for column in found if column and column in candidates and can_label(column)]

    labels = Labels(
        *(next(iter(present(names)), None) for names in (vocabulary.IDENTIFIER, vocabulary.SPECIES))
    )
    if labels.species and key(labels.species) == "species":
        labels.genus = next(iter(present(("genus",))), None)
    if labels.identifier is None:
        labels.places = present(vocabulary.POPULATION)[:1] + present(vocabulary.REGION)[:1]
    series = present(vocabulary.SERIES)
    if labels.identifier is None or _repeats(records, years + labels.columns):
        labels.series = series[:1]
    texts = [
        column
        for column in candidates
        if key(column) not in vocabulary.REMARKS and is_text(records, column) and can_label(column)
    ]
    if year_column is None and not labels.columns:
        labels.series = (texts or candidates)[:1]
    for column in [*series, *texts]:
        used = years + labels.columns
        if labels.identifier is None and column not in used and _settles_most(records, used, column, True):
            if year_column is None or _repeats(records, used) > 1:
                labels.series.append(column)
    return labels


def _repeats(records: Records, columns: list[str]) -> int:
    """How many rows repeat an earlier one in these columns."""
    if not columns:
        return len(records) - 1
    codes = {position: pd.factorize(records.cells(column))[0] for position, column in enumerate(columns)}
    return int(pd.DataFrame(codes).duplicated().sum())


def _settles_most(records: Records, used: list[str], column: str, may_repeat: bool) -> bool:
    """Whether the column tells apart rows that repeat too often for the repeats to be slips."""
    before = _repeats(records, used) if may_repeat else 0
    if before == 0:
        return False
    is_widespread = before >= len(records) / 4 or not any(map(vocabulary.names_years, used))
    is_name = is_text(records, column) or all(as_text(cell).isdecimal() for cell in distinct(records, column))
    return (
        (is_widespread or (before > 2 and is_text(records, column)))
        and is_name
        and _repeats(records, [*used, column]) < before
    )
