"""The columns that say when an observation was made, and of which population and series."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from jara.core.commands import quote
from jara.core.errors import InputError, Kind
from jara.core.wording import quoted_list
from jara.tables import vocabulary
from jara.tables.cells import (
    CALENDAR_YEARS,
    MONTH,
    Cell,
    as_text,
    day_numbers,
    find_year,
    heading_words,
    heading_year,
    is_number,
    key,
)
from jara.tables.layout.records import Records, dated_headings

# --- What each column's cells and heading show by themselves.

CELLS_TRIED = 200
# Cells such as "12 kg", "<5" or "#REF!" are meant as numbers, so they are refused and not dropped.
# Times such as 08:30 and days such as 12-Jun are not.
_MEANT_AS_NUMBER = re.compile(rf"(?!\d\d?[:h]\d\d|\d\d?[-/ ]{MONTH}$)(?:[<>~≈±-]*|ca?\.) ?\d|#\w+.*[!?]|=")


@dataclass(frozen=True)
class Facts:
    distinct: int  # how many different cells are not missing
    is_text: bool  # no cell is a number
    is_prose: bool  # nor are most meant as numbers
    holds_years: bool  # most cells do; the rest are refused later, each by name
    may_count_years: bool  # the same, where 1, 2, 3 count as years
    headed_as: vocabulary.Other | None  # what the heading names, if that is not abundance


def gather_facts(records: Records) -> dict[str, Facts]:
    return {column: _facts(records, column) for column in records.listed}


def holds_years(records: Records, column: str) -> bool:
    return _facts(records, column).holds_years


def _facts(records: Records, column: str) -> Facts:
    cells = records.distinct(column)
    is_text = bool(cells) and not any(map(is_number, cells))
    return _facts_of(records.heading(column), tuple(cells[:CELLS_TRIED]), len(cells), is_text)


# Every other reading of a table meets the same columns again.
@lru_cache(maxsize=2048)
def _facts_of(heading: str, tried: tuple[Cell, ...], distinct: int, is_text: bool) -> Facts:
    years = [found[0] if (found := find_year(cell)) else None for cell in tried]
    meant = (_MEANT_AS_NUMBER.match(as_text(cell)) for cell, year in zip(tried, years, strict=True) if year is None)
    return Facts(
        distinct=distinct,
        is_text=is_text,
        is_prose=is_text and sum(map(bool, meant)) <= len(tried) / 2,
        holds_years=sum(year in CALENDAR_YEARS for year in filter(None, years)) > len(tried) / 2,
        may_count_years=len(years) - years.count(None) > len(tried) / 2,
        headed_as=vocabulary.headed_as(heading),
    )


# --- The column of years, and the labels: the columns that say whose observations a row holds.

# The columns of numbers that are tried for what a label does to them.
MOST_COMPARED = 8
ROLES = (
    *("year", "value", "se", "effort"),
    *("species", "genus", "id", "population", "region", "site", "series", "generation_length"),
)


@dataclass
class Labels:
    identifier: str | None = None
    species: str | None = None
    genus: str | None = None
    places: list[str] = field(default_factory=list)
    series: list[str] = field(default_factory=list)

    @property
    def columns(self) -> list[str]:
        return [*filter(None, [self.identifier, self.genus, self.species]), *self.places, *self.series]

    def split_by(self, column: str) -> list[str]:
        """Return the --column values that split the series by one more column. Those found must be stated too."""
        return [f"series={each}" for each in (*self.series, column)]


def find_year_column(records: Records, facts: dict[str, Facts]) -> str | None:
    """The column of years, or None if the years run across the top."""
    if records.stated("year"):
        return records.role("year")
    present = list(dict.fromkeys(filter(None, map(records.find, vocabulary.YEAR))))
    free = [column for column in records.columns if column not in records.taken]
    named = [column for column in present if facts[column].holds_years]
    across = [column for column in records.columns if heading_year(column)]
    # Sites may be numbered 2001 and 2002, and a database may give each source's year.
    leading = records.columns[: records.columns.index(across[0])] if across else ()
    if len(across) > 1 and (not named or any(facts[column].is_text for column in leading)):
        return None
    likely = [column for column in free if facts[column].holds_years]
    named = named or [column for column in present if facts[column].may_count_years]
    named = named or [column for column in likely if vocabulary.names_years(column)]
    if named or (present and key(present[0]) in vocabulary.YEAR[:2]):
        return (named or present)[0]
    if len(dated_headings(records)) > 2:
        return None
    if column := year_by_values(records, likely):
        return column
    for column in free:
        # Dates come in order, at least within each site, and span years. Counts of that size seldom do.
        dates = day_numbers(records.distinct(column))
        if len({date[:4] for date in dates.values()}) > 1 and np.mean(np.diff(_numbers(records, column)) >= 0) > 0.6:
            number, date = next(iter(dates.items()))
            raise InputError(
                f'{records.source} has no years, but "{column}" looks like Excel\'s day numbers, in which '
                f"{as_text(number)} is {date}. To read them so, pass --column {quote(f'year={column}')}.",
                choices={f'"{column}" holds dates': {"column": [f"year={column}"]}},
            )
    raise InputError(
        f"{records.source} has no years: its columns are {quoted_list(records.columns)}. "
        'Head the column of years "Year", name it with --column year=HEADING, or give each year a column of its own.',
        choices={f'"{column}" is the year': {"column": [f"year={column}"]} for column in (likely or free)[:15]},
    )


def year_by_values(records: Records, likely: list[str] | None = None) -> str | None:
    """The column whose cells hold years, whatever its heading, if that is plain. ``likely`` are all such columns."""
    if likely is None:
        likely = [column for column in records.columns if column not in records.taken and holds_years(records, column)]
    years = {column: tuple((find_year(cell) or [0])[0] for cell in records.cells(column)) for column in likely}
    # A code such as WG-2023 is the same in every row.
    likely = [column for column in likely if len(set(years[column])) > 1] or likely
    # Counts may look like years. Dates cannot be counts, and several columns may give the same years.
    dates = [column for column in likely if not any(map(is_number, records.distinct(column)))]
    headed = [column for column in likely if vocabulary.names_years(column)]
    best = headed[:1] or (likely[:1] if likely[:1] == [records.columns[0]] else dates or likely)
    if len({years[column] for column in best}) != 1:
        return None
    text = '{source}: no column is headed "Year", so "{column}" was taken as the years.'
    records.note(Kind.ASSUMED, text, column=best[0])
    return best[0]


def find_labels(
    records: Records, facts: dict[str, Facts], year_column: str | None, free: list[str], places: tuple[str, ...]
) -> Labels:
    """Labels among the ``free`` columns, by heading, and then any text needed to tell repeated rows apart.

    ``places`` names further columns whose values are separate populations.
    """
    years = [] if year_column is None else [year_column]

    def present(aliases: tuple[str, ...]) -> list[str]:
        found = [column for column in dict.fromkeys(map(records.find, aliases)) if column in free]
        return [column for column in found if column and _can_label(records, facts[column], year_column, column)]

    def first(role: str, aliases: tuple[str, ...]) -> str | None:
        return records.role(role) if records.stated(role) else next(iter(present(aliases)), None)

    texts = [column for column in free if facts[column].is_text and key(column) not in vocabulary.REMARKS]
    texts = [column for column in texts if _can_label(records, facts[column], year_column, column)]
    labels = Labels(identifier=first("id", vocabulary.IDENTIFIER), species=first("species", vocabulary.SPECIES))
    if records.stated("genus") or (labels.species and key(labels.species) == "species"):
        labels.genus = first("genus", ("genus",))
    if not (records.stated("species") or labels.genus or labels.identifier):
        labels.species = species_by_values(records, texts, labels.species)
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
    labels.series = (stated := records.stated("site", "series")) or labels.series
    if stated and years:
        labels.places = [each for each in labels.places if not _only_splits(records, years, labels, each)]
    if labels.identifier is not None or stated:
        return labels
    if year_column is None and not labels.columns:
        labels.series = (texts or free)[:1]
    if records.options.repeats == "count":
        # Rows repeat by design, and whatever is said of each nest or animal would tell them apart.
        labels.series = labels.series or [column for column in texts if vocabulary.names_site(column)][:1]
        return labels
    for column in [*series, *texts]:
        repeats = _repeats(records, used := years + labels.columns)
        # The odd year given twice is a slip, which a column such as Weather must not explain away.
        slips = min(2, len(records) / 4) if years else 0
        tells_apart = repeats > slips and _repeats(records, [*used, column]) < repeats
        if tells_apart and not (years and _marks_visits(records, years, labels.columns, column)):
            labels.series.append(column)
    if year_column is None:
        return labels

    def others(column: str) -> list[str]:
        return [each for each in labels.columns if each != column]

    guessed = [column for column in labels.series if column not in series and not vocabulary.names_site(column)]
    for column in sorted(guessed, key=lambda each: _repeats(records, years + others(each))):
        if _holds_remarks(records, year_column, others(column), column):
            labels.series.remove(column)
    if not records.options.repeats:
        codes = unused_site_codes(records, facts, year_column, labels)
        labels.series += [each for each in codes if not _repeats(records, [*years, *labels.columns, each])][:1]
    return labels


def _holds_remarks(records: Records, year: str, labels: list[str], column: str) -> bool:
    """Whether a column of text only happens to differ between the rows of a year.

    A name is on every row. It also comes in most years, or has values of its own size, or explains every repeat.
    """
    if _distinct(records, [*labels, column]) == _distinct(records, labels):
        return False
    if np.mean(records.cells(column) == "") > 0.2:
        return True
    if _is_regular(records, year, labels, column) or _sets_level(records, year, labels, column):
        return False
    if _repeats(records, [year, *labels, column]):
        return True
    is_sentence = [re.search(r" [a-zà-ÿа-я]+$", as_text(cell)) is not None for cell in records.distinct(column)]
    explains_few = _repeats(records, [year, *labels]) < len(records) / 2
    return explains_few and (bool(labels) or 2 * sum(is_sentence) > len(is_sentence))


def _is_regular(records: Records, year: str, labels: list[str], column: str) -> bool:
    """Whether the series that a column would make have rows in most of the years."""
    years_before = _distinct(records, [year, *labels]) / _distinct(records, labels)
    years_after = _distinct(records, [year, *labels, column]) / _distinct(records, [*labels, column])
    return years_after >= 0.6 * years_before


def _sets_level(records: Records, year: str, labels: list[str], column: str) -> bool:
    """Whether the rows of a year differ in some column of numbers, and do so year after year by this one."""
    occasions = _codes(records, [year, *labels])
    series = _codes(records, [*labels, column])
    numeric = [each for each in records.columns if each not in (year, column, *labels)]
    for values in (_numbers(records, each) for each in numeric[:MOST_COMPARED]):
        logs = pd.Series(np.log(np.where(values > 0, values, np.nan)))
        by_occasion = logs.groupby(occasions)
        gaps = (logs - by_occasion.transform("mean"))[by_occasion.transform("count") > 1].dropna()
        by_series = gaps.groupby(series[gaps.index])
        freedom = len(gaps) - by_series.ngroups
        if freedom >= 5 and gaps.std() > 0.2:
            unexplained = ((gaps - by_series.transform("mean")) ** 2).sum() / freedom
            # Where nothing at all is left, the other column only describes this one, as a latitude does.
            if 1e-12 < unexplained < 0.4 * gaps.var():
                return True
    return False


def _numbers(records: Records, column: str) -> np.ndarray:
    return records.number_reader.read_quietly(column)


def unused_site_codes(records: Records, facts: dict[str, Facts], year_column: str | None, labels: Labels) -> list[str]:
    """Return the columns such as "Lek ID" that label nothing, though their numbers tell apart the rows of a year."""
    used = [*filter(None, [year_column]), *labels.columns]
    if year_column is None or records.stated("site", "series") or not _repeats(records, used):
        return []

    def holds_codes(column: str) -> bool:
        if facts[column].headed_as is vocabulary.Other.CODE:
            return True
        if facts[column].is_text or vocabulary.names_stock(column) or (_numbers(records, column) % 1 != 0).any():
            return False
        place = (records, year_column, labels.columns, column)
        return _is_regular(*place) and (vocabulary.names_site(column) or _sets_level(*place))

    return [
        column
        for column in records.columns
        if column not in {*used, *records.taken}
        and not vocabulary.names_occasion(column)
        and _repeats(records, [*used, column]) < _repeats(records, used)
        and not _marks_visits(records, [year_column], labels.columns, column)
        and holds_codes(column)
    ]


def _only_splits(records: Records, years: list[str], labels: Labels, column: str) -> bool:
    """Whether a guessed column would cut a named site's years in two. Namesakes in two regions share years."""
    others = [each for each in labels.columns if each != column]
    splits = _repeats(records, labels.columns) < _repeats(records, others)
    tells_apart = _repeats(records, [*years, *labels.columns]) < _repeats(records, [*years, *others])
    return splits and not tells_apart and column not in records.taken


def names_visits(records: Records, column: str) -> bool:
    """By its heading, or by the names of months in it."""
    has_months = all(re.fullmatch(MONTH, as_text(cell)) for cell in records.distinct(column))
    return has_months or not vocabulary.VISITS.isdisjoint(heading_words(column))


def species_by_values(records: Records, texts: list[str], headed: str | None) -> str | None:
    """A heading such as Taxon may stand over whole groups, while another of the ``texts`` holds the species' names."""
    known = {*vocabulary.SERIES, *vocabulary.POPULATION, *vocabulary.REGION} - {"name"}
    before = [headed] if headed else []
    if headed and _latin_share(records, headed) > 0.5:
        return headed
    for column in texts:
        if key(column) in known or _repeats(records, [*before, column]) == _repeats(records, before):
            continue
        enough = 0.9 if len(records.distinct(column)) < 5 else 0.7
        if vocabulary.names_species(column) or _latin_share(records, column) > enough:
            text = '{source}: "{column}" was taken as the species.'
            advice = "If not, pass --column to give its role."
            records.note(Kind.ASSUMED, text, advice=advice, column=column)
            return column
    return headed


def _marks_visits(records: Records, years: list[str], labels: list[str], column: str) -> bool:
    """A series' name comes back year after year. A date or a form's number does not."""
    names, named_years = (_distinct(records, [*extra, *labels, column]) for extra in ([], years))
    return named_years < 1.5 * names or (bool(records.options.repeats) and names_visits(records, column))


def _latin_share(records: Records, column: str) -> float:
    cells = records.distinct(column)
    return sum(vocabulary.is_binomial(as_text(cell)) for cell in cells) / max(len(cells), 1)


def _can_label(records: Records, facts: Facts, year_column: str | None, column: str) -> bool:
    """Under a heading such as Survey or Population, numbers are more often abundance than names."""
    if year_column is None or not facts.distinct:
        return bool(facts.distinct)
    has_value = bool(records.stated("value") or records.find(*vocabulary.VALUE))
    is_repeated = facts.distinct <= max(1, len(records) / 2)
    repeats = _repeats(records, [year_column])
    if facts.is_text:
        is_filled = all(map(as_text, pd.unique(records.cells(column))))
        return has_value or (is_repeated and is_filled) or (repeats > 0 and facts.distinct < len(records))
    if key(column) in (*vocabulary.IDENTIFIER, *vocabulary.SPECIES):
        return is_repeated or (has_value and facts.distinct < len(records))
    numbers = filter(is_number, records.distinct(column))
    are_codes = all(as_text(cell).removesuffix(".0").isdecimal() for cell in numbers)
    return are_codes and is_repeated and (has_value or repeats >= len(records) / 4)


def row_codes(cells: Mapping[str, np.ndarray], columns: Sequence[str]) -> np.ndarray:
    """Number the rows from 0, so that those which agree in these columns share a number."""
    rows = len(next(iter(cells.values())))
    codes = np.zeros(rows, dtype=np.int64)
    for column in columns:
        codes = pd.factorize(codes * rows + pd.factorize(cells[column])[0])[0]
    return codes


def _codes(records: Records, columns: list[str]) -> np.ndarray:
    return row_codes({column: records.cells(column) for column in [records.listed[0], *columns]}, columns)


def _distinct(records: Records, columns: list[str]) -> int:
    return int(_codes(records, columns).max()) + 1


def _repeats(records: Records, columns: list[str]) -> int:
    """How many rows repeat an earlier one in these columns."""
    return len(records) - _distinct(records, columns)


# --- Each row's population and series.


class Owner(NamedTuple):
    """Whose observations a row holds. Parts that the table does not give are empty."""

    population: str
    series: str
    species: str
    identifier: str
    places: tuple[str, ...]
    series_parts: tuple[str, ...]  # one from each column that names the series

    @property
    def names(self) -> tuple[str, ...]:
        return self.population, self.series, self.species, self.identifier, *self.places, *self.series_parts


def row_owners(records: Records, labels: Labels) -> list[Owner]:
    texts = [records.labels(column) for column in labels.columns]
    rows = list(zip(*texts, strict=True)) if texts else [()] * len(records)
    owners = {row: _owner(dict(zip(labels.columns, row, strict=True)), labels) for row in set(rows)}
    return [owners[row] for row in rows]


def _owner(row: dict[str, str], labels: Labels) -> Owner:
    genus, species, identifier = (
        row.get(column or "", "") for column in (labels.genus, labels.species, labels.identifier)
    )
    if genus and species and not re.search("[ _]", species):
        species = f"{genus} {species}"
    places = tuple(row[column] for column in labels.places if row[column])
    population = f"{species} {identifier}".strip() if identifier else ", ".join(filter(None, [species, *places]))
    parts = tuple(row[column] for column in labels.series)
    return Owner(population, ", ".join(filter(None, parts)), species, identifier, places, parts)
