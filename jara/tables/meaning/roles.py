"""Work out what each column of an abundance table is for."""

import re
from dataclasses import dataclass, field

import pandas as pd

from jara.core.errors import InputError
from jara.core.notes import Kind
from jara.core.wording import quoted_list
from jara.tables import vocabulary
from jara.tables.cells import MONTH, as_text, heading_words, heading_year, is_calendar_year, key, parse_year
from jara.tables.meaning.records import Records
from jara.tables.numerals import is_number

ROLES = ("year", "value", "se", "species", "genus", "id", "population", "region", "site", "series", "generation_length")

_BINOMIAL = re.compile(r"[A-Z][a-z]{2,}[ _]([a-z]{3,})(?:[ _][a-z]+)?")
_LATIN_ENDINGS = ("us", "a", "um", "is", "i", "ae", "ens", "ans", "x", "or", "o", "es")
_SPECIES_WORDS = {"species", "spp", "taxon", "binomial", "latin", "scientific", "sci", "valid", "vernacular", "common"}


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
    if records.stated("year"):
        return records.role("year")
    present = list(dict.fromkeys(filter(None, map(records.find, vocabulary.YEAR))))
    free = [column for column in records.columns if column not in records.taken]
    named = [column for column in present if holds_years(records, column)]
    across = [column for column in records.columns if heading_year(column)]
    if len(across) > 1:
        # Sites may be numbered 2001 and 2002, and a database may give each source's year.
        others = [column for column in records.columns if column not in across]
        if not named or any(is_text(records, column) for column in others[: records.columns.index(across[0])]):
            return None
    named = named or [column for column in present if holds_years(records, column, calendar=False)]
    named = named or [column for column in free if vocabulary.names_years(column) and holds_years(records, column)]
    if named or (present and key(present[0]) in vocabulary.YEAR[:2]):
        return (named or present)[0]
    likely = [column for column in free if holds_years(records, column)]
    if len(likely) == 1 or likely[:1] == [records.columns[0]]:
        records.note(
            Kind.ASSUMED,
            '{source}: no column is headed "Year", so "{column}" was taken as the years.',
            column=likely[0],
        )
        return likely[0]
    raise InputError(
        f"{records.source} has no years: its columns are {quoted_list(records.columns)}. "
        'Head the column of years "Year", name it with --column year=HEADING, or give each year a column of its own.',
        choices={f'"{column}" is the year': {"column": [f"year={column}"]} for column in (likely or free)[:15]},
    )


def find_labels(records: Records, year_column: str | None, candidates: list[str], places: tuple[str, ...]) -> Labels:
    """Labels among ``candidates``, by heading, and then any text needed to tell repeated rows apart.

    ``places`` names further columns whose values are separate populations.
    """
    years = [] if year_column is None else [year_column]

    def present(aliases: tuple[str, ...]) -> list[str]:
        found = [column for column in dict.fromkeys(map(records.find, aliases)) if column in candidates]
        return [column for column in found if column and _can_label(records, year_column, column)]

    def first(role: str, aliases: tuple[str, ...]) -> str | None:
        return records.role(role) if records.stated(role) else next(iter(present(aliases)), None)

    texts = [
        column
        for column in candidates
        if key(column) not in vocabulary.REMARKS
        and is_text(records, column)
        and _can_label(records, year_column, column)
    ]
    labels = Labels(identifier=first("id", vocabulary.IDENTIFIER), species=first("species", vocabulary.SPECIES))
    if records.stated("genus") or (labels.species and key(labels.species) == "species"):
        labels.genus = first("genus", ("genus",))
    if not (records.stated("species") or labels.genus or labels.identifier):
        labels.species = _species_by_values(records, texts, labels.species)
    if records.stated("population", "region", "site", "series") and not records.stated("id"):
        labels.identifier = None
    if labels.identifier is None:
        labels.places = records.stated("population") or present(vocabulary.POPULATION)[:1]
        labels.places += records.stated("region") or present(vocabulary.REGION)[:1]
        for column in present((*vocabulary.REGION, *places)):
            if _repeats(records, [*labels.columns, column]) < _repeats(records, labels.columns):
                labels.places.append(column)
    series = [column for column in present(vocabulary.SERIES) if column not in labels.columns]
    if labels.identifier is None or _repeats(records, years + labels.columns):
        labels.series = series[:1]
    labels.series = records.stated("site", "series") or labels.series
    if labels.identifier is not None:
        return labels
    if year_column is None and not labels.columns:
        labels.series = (texts or candidates)[:1]
    for column in [*series, *texts]:
        used = years + labels.columns
        repeats = _repeats(records, used)
        # The odd year given twice is a slip, which a column such as Weather must not explain away.
        slips = min(2, len(records) / 4) if years else 0
        tells_apart = repeats > slips and _repeats(records, [*used, column]) < repeats
        if tells_apart and not (years and _marks_visits(records, years, labels.columns, column)):
            labels.series.append(column)
    return labels


def names_visits(records: Records, column: str) -> bool:
    """By its heading, or by the names of months in it."""
    has_months = all(re.fullmatch(MONTH, as_text(cell)) for cell in records.distinct(column))
    return has_months or not vocabulary.VISITS.isdisjoint(heading_words(column))


def _marks_visits(records: Records, years: list[str], labels: list[str], column: str) -> bool:
    """A series' name comes back year after year. A date or a form's number does not."""
    names, named_years = (len(records) - _repeats(records, [*extra, *labels, column]) for extra in ([], years))
    return named_years < 1.5 * names or (bool(records.options.repeats) and names_visits(records, column))


def _species_by_values(records: Records, texts: list[str], headed: str | None) -> str | None:
    """A heading such as Taxon may stand over whole groups, while another column holds the species' names."""
    known = {*vocabulary.SERIES, *vocabulary.POPULATION, *vocabulary.REGION} - {"name"}
    for column in texts:
        is_finer = _repeats(records, [*filter(None, [headed]), column]) < _repeats(
            records, list(filter(None, [headed]))
        )
        if key(column) in known or not is_finer or (headed and _latin_share(records, headed) > 0.5):
            continue
        is_named = not _SPECIES_WORDS.isdisjoint(heading_words(column))
        if is_named or _latin_share(records, column) > (0.9 if len(records.distinct(column)) < 5 else 0.7):
            records.note(
                Kind.ASSUMED,
                '{source}: "{column}" was taken as the species.',
                advice="If not, pass --column to give its role.",
                column=column,
            )
            return column
    return headed


def _latin_share(records: Records, column: str) -> float:
    names = [_BINOMIAL.fullmatch(as_text(cell)) for cell in records.distinct(column)]
    epithets = [name[1] for name in names if name and name[1] not in ("area", "sea", "delta", "series", "index")]
    return sum(epithet.endswith(_LATIN_ENDINGS) for epithet in epithets) / max(len(names), 1)


def _can_label(records: Records, year_column: str | None, column: str) -> bool:
    """Under a heading such as Survey or Population, numbers are more often abundance than names."""
    cells = records.distinct(column)
    if year_column is None or not cells:
        return bool(cells)
    has_value = bool(records.stated("value") or records.find(*vocabulary.VALUE))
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
