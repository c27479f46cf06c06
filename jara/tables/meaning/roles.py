"""Work out what each column of an abundance table is for."""

from dataclasses import dataclass, field

import pandas as pd

from jara.core.errors import InputError
from jara.core.wording import quoted_list
from jara.tables import vocabulary
from jara.tables.cells import as_text, heading_year, is_calendar_year, key, parse_year
from jara.tables.meaning.records import Records
from jara.tables.numerals import is_number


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


def is_text(records: Records, column: str) -> bool:
    cells = records.distinct(column)
    return bool(cells) and not any(map(is_number, cells))


def holds_years(records: Records, column: str, *, calendar: bool = True) -> bool:
    """Most cells are years. The rest are refused later, each by name."""
    cells = records.distinct(column)
    return sum(bool(is_calendar_year(cell) if calendar else parse_year(cell)) for cell in cells) > len(cells) / 2


def find_year_column(records: Records) -> str | None:
    """The column of years, or None if the years run across the top."""
    present = list(dict.fromkeys(filter(None, map(records.find, vocabulary.YEAR))))
    named = [column for column in present if holds_years(records, column)]
    across = [column for column in records.columns if heading_year(column)]
    if len(across) > 1:
        # Sites may be numbered 2001 and 2002, and a database may give each source's year.
        others = [column for column in records.columns if column not in across]
        if not named or any(is_text(records, column) for column in others[: records.columns.index(across[0])]):
            return None
    named = named or [column for column in present if holds_years(records, column, calendar=False)]
    named = named or [
        column for column in records.columns if vocabulary.names_years(column) and holds_years(records, column)
    ]
    if named or (present and key(present[0]) in vocabulary.YEAR[:2]):
        return (named or present)[0]
    likely = [column for column in records.columns if holds_years(records, column)]
    if len(likely) == 1 or likely[:1] == [records.columns[0]]:
        records.note(f'{records.source}: no column is headed "Year", so "{likely[0]}" was taken as the years.')
        return likely[0]
    raise InputError(
        f"{records.source} has no years: its columns are {quoted_list(records.columns)}. "
        'Head the column of years "Year", or give each year a column of its own.'
    )


def find_labels(records: Records, year_column: str | None, candidates: list[str], places: tuple[str, ...]) -> Labels:
    """Labels among ``candidates``, by heading, and then any text needed to tell repeated rows apart.

    ``places`` names further columns whose values are separate populations.
    """
    years = [] if year_column is None else [year_column]

    def present(aliases: tuple[str, ...]) -> list[str]:
        found = [column for column in dict.fromkeys(map(records.find, aliases)) if column in candidates]
        return [column for column in found if column and _can_label(records, year_column, column)]

    labels = Labels(
        identifier=next(iter(present(vocabulary.IDENTIFIER)), None),
        species=next(iter(present(vocabulary.SPECIES)), None),
    )
    if labels.species and key(labels.species) == "species":
        labels.genus = next(iter(present(("genus",))), None)
    if labels.identifier is None:
        labels.places = present(vocabulary.POPULATION)[:1] + present(vocabulary.REGION)[:1]
        for column in present((*vocabulary.REGION, *places)):
            if _repeats(records, [*labels.columns, column]) < _repeats(records, labels.columns):
                labels.places.append(column)
    series = [column for column in present(vocabulary.SERIES) if column not in labels.places]
    if labels.identifier is None or _repeats(records, years + labels.columns):
        labels.series = series[:1]
    if labels.identifier is not None:
        return labels
    texts = [
        column
        for column in candidates
        if key(column) not in vocabulary.REMARKS
        and is_text(records, column)
        and _can_label(records, year_column, column)
    ]
    if year_column is None and not labels.columns:
        labels.series = (texts or candidates)[:1]
    for column in [*series, *texts]:
        used = years + labels.columns
        repeats = _repeats(records, used)
        # The odd year given twice is a slip, which a column such as Weather must not explain away.
        slips = min(2, len(records) / 4) if years else 0
        if repeats > slips and _repeats(records, [*used, column]) < repeats:
            labels.series.append(column)
    return labels


def _can_label(records: Records, year_column: str | None, column: str) -> bool:
    """Under a heading such as Survey or Population, numbers are more often abundance than names."""
    cells = records.distinct(column)
    if year_column is None or not cells:
        return bool(cells)
    has_value = records.find(*vocabulary.VALUE) is not None
    is_repeated = len(cells) <= max(1, len(records) / 2)
    repeats = _repeats(records, [year_column])
    if is_text(records, column):
        is_filled = all(map(as_text, records.cells(column)))
        return has_value or (is_repeated and is_filled) or (repeats > 0 and len(cells) < len(records))
    if key(column) in (*vocabulary.IDENTIFIER, *vocabulary.SPECIES):
        return is_repeated or (has_value and len(cells) < len(records))
    are_codes = not any(is_number(cell) and not as_text(cell).removesuffix(".0").isdecimal() for cell in cells)
    return are_codes and is_repeated and (has_value or repeats >= len(records) / 4)


def _repeats(records: Records, columns: list[str]) -> int:
    """How many rows repeat an earlier one in these columns."""
    if not columns:
        return len(records) - 1
    codes = {position: pd.factorize(records.cells(column))[0] for position, column in enumerate(columns)}
    return int(pd.DataFrame(codes).duplicated().sum())
