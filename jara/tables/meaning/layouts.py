"""Any layout of abundance as a list of series, each with its population."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from jara.core.errors import InputError, suggestion
from jara.core.wording import quoted_list
from jara.tables import vocabulary
from jara.tables.cells import key
from jara.tables.meaning.extraction import Extractor
from jara.tables.meaning.labels import Owner, row_owners
from jara.tables.meaning.records import Records
from jara.tables.meaning.roles import Labels, find_labels, find_year_column
from jara.tables.meaning.value_columns import find_value_columns
from jara.tables.options import AbundanceOptions
from jara.tables.series import Series


@dataclass(frozen=True)
class Entry:
    """Where one series lies in the table."""

    name: str
    """Unique in the table."""
    short_name: str
    """Unique in its population."""
    population: str
    owner: Owner
    rows: np.ndarray
    column: str | None
    """None where the years run across the top."""

    @property
    def spellings(self) -> set[str]:
        owner = self.owner
        names = {self.name, self.short_name, self.population, self.column or "", owner.series}
        return (names | {owner.species, owner.identifier, *owner.places}) - {""}


class Layout:
    def __init__(
        self, records: Records, options: AbundanceOptions, *, for_errors: bool = False, places: tuple[str, ...] = ()
    ) -> None:
        self.records = records
        self.year_column = find_year_column(records)
        across = {} if self.year_column else _years_across(records)
        self.used = {self.year_column or "", *across.values()}
        candidates = [column for column in records.columns if column not in self.used]
        self.labels = find_labels(records, self.year_column, candidates, places)
        self.owners = row_owners(records, self.labels)
        numbering: dict[Owner, int] = {}
        groups = np.array([numbering.setdefault(owner, len(numbering)) for owner in self.owners])
        rows = np.split(np.argsort(groups, kind="stable"), np.cumsum(np.bincount(groups))[:-1])
        columns: dict[str, str | None] = {}
        if self.year_column:
            columns = find_value_columns(
                records, self.year_column, self.labels.columns, groups, options.series, for_errors
            )
            self.used |= {*columns, *filter(None, columns.values())}
        self.entries = _entries(dict(zip(numbering, rows, strict=True)), list(columns) or [None])
        self._extractor = Extractor(records, self.year_column, across, columns, for_errors)
        self._logged = {entry.name for entry in self.pick(options.log_scale, "--log-scale")}
        self._unlabelled = _unlabelled_rows(records, self.labels, self.entries)
        if not for_errors and not options.series:
            self._note_doubtful_series()

    @property
    def description(self) -> str:
        if self.year_column is None:
            shape = "a row for each series and a column for each year"
        elif self.labels.columns:
            shape = f'a row for each observation, with years in "{self.year_column}"'
        else:
            shape = f'a column for each series, with years in "{self.year_column}"'
        if self.labels.columns:
            shape += f"; names in {quoted_list(self.labels.columns)}"
        comma = ", with decimal commas" if self.records.number_reader.decimal == "comma" else ""
        return f"{self.records.format}{comma}; {shape}"

    def pick(self, names: Sequence[str], flag: str) -> list[Entry]:
        """The entries that go by any of these names, in the table's order."""
        chosen: set[str] = set()
        for name in names:
            matches = [entry for entry in self.entries if name == entry.name]
            matches = matches or [entry for entry in self.entries if name in entry.spellings]
            matches = matches or [entry for entry in self.entries if key(name) in map(key, entry.spellings)]
            if not matches:
                known = {spelling for entry in self.entries for spelling in entry.spellings}
                raise InputError(
                    f'{self.records.source} has no series "{name}" for {flag}.{suggestion(name, known)} '
                    f"It has {quoted_list(entry.name for entry in self.entries)}."
                )
            chosen.update(entry.name for entry in matches)
        return [entry for entry in self.entries if entry.name in chosen]

    def _note_doubtful_series(self) -> None:
        records, names = self.records, [entry.owner.series or entry.column or "" for entry in self.entries]
        keys = set(map(key, set(names)))
        odd = [
            name
            for name in dict.fromkeys(names)
            if name == "n" or key(name) in vocabulary.TOTALS or vocabulary.names_error(name, keys)
        ]
        if odd and len(keys) > 1:
            records.note(
                f"{records.source}: {quoted_list(odd)} was taken as abundance. If it is a total, an error or "
                "a sample size, remove it or pick the other series with --series."
            )
        is_split = self.labels.series and len({owner.series for owner in self.owners}) > 1
        if is_split and self.year_column and len(records.distinct(self.year_column)) == len(records):
            records.note(
                f"{records.source}: the rows were split into series by {quoted_list(self.labels.series)}, "
                "though no year repeats. If they are one series, remove that column."
            )

    def series(self, entry: Entry, name: str) -> Series:
        if problem := self._unlabelled.get(entry.name):
            return Series(name, np.array([], dtype=int), np.array([]), problem=problem)
        return self._extractor.series(name, entry.name, entry.rows, entry.column, entry.name in self._logged)


def _years_across(records: Records) -> dict[int, str]:
    """The year columns. A mistyped year among them would otherwise pass for a description."""
    across = records.year_columns()
    positions = [position for position, column in enumerate(records.columns) if column in across.values()]
    for position, column in enumerate(records.columns):
        is_amid = positions[0] < position < positions[-1] or re.match(r"[XxYy]?\d{3}", column)
        if position not in positions and is_amid and records.distinct(column):
            raise InputError(
                f'{records.source}: the heading "{column}" lies among the years but is not one. '
                "Write it as 1998 or 1998/99, or remove the column."
            )
    return across


def _entries(groups: dict[Owner, np.ndarray], columns: Sequence[str | None]) -> list[Entry]:
    parts = []
    for owner, rows in groups.items():
        for column in columns:
            has_better_name = owner.series or (owner.population and key(column or "") in vocabulary.VALUE)
            is_named_by_column = len(columns) > 1 or (len(groups) == 1 and not has_better_name)
            own = " ".join(filter(None, [owner.series, column if is_named_by_column else None]))
            parts.append((owner, rows, column, own))
    uses = Counter(own for *_, own in parts)
    entries: dict[str, Entry] = {}
    for owner, rows, column, own in parts:
        name = own if own and uses[own] == 1 else ", ".join(filter(None, [owner.population, own])) or "unnamed"
        while name in entries:
            name = own = f"{name} (again)"
        entries[name] = Entry(name, own or name, owner.population or name, owner, rows, column)
    return list(entries.values())


def _unlabelled_rows(records: Records, labels: Labels, entries: list[Entry]) -> dict[str, str]:
    """Problems by entry. A name given only on its first row would leave the rest as a nameless series."""
    named = {entry.owner.population for entry in entries if entry.owner.series}
    problems = {}
    for entry in entries:
        owner = entry.owner
        lacks = {
            labels.series[0] if labels.series else None: not owner.series
            and (owner.population in named or not owner.population),
            labels.places[0] if labels.places else None: not owner.population,
            labels.species: not owner.species and not owner.identifier,
            labels.identifier: not owner.identifier,
        }
        if column := next((column for column, is_lacking in lacks.items() if column and is_lacking), None):
            problems[entry.name] = (
                f"{records.where(entry.rows[0], column)}: the name is empty. Fill it in on every row."
            )
    return problems
