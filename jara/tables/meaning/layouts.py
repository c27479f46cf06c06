"""Any layout of abundance as a list of series, each with its population."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from jara.core.errors import InputError, suggestion
from jara.core.notes import Kind
from jara.core.wording import quoted_list
from jara.tables import vocabulary
from jara.tables.cells import key
from jara.tables.meaning.extraction import Extractor
from jara.tables.meaning.labels import Owner, row_owners
from jara.tables.meaning.logarithms import headed_base, note_likely_logarithms
from jara.tables.meaning.records import Records
from jara.tables.meaning.roles import Labels, find_labels, find_year_column, names_visits
from jara.tables.meaning.value_columns import find_value_columns
from jara.tables.numerals import is_number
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

    def kind_of(self, name: str) -> str:
        """Which part of this entry goes by a name."""
        parts = {"column": [self.column or ""], "series": [self.owner.series], "place": self.owner.places}
        return next((kind for kind, own in parts.items() if key(name) in map(key, own)), "whole")


class Layout:
    def __init__(
        self, records: Records, options: AbundanceOptions, *, for_errors: bool = False, places: tuple[str, ...] = ()
    ) -> None:
        self.records = records
        self.year_column = find_year_column(records)
        across = {} if self.year_column else _years_across(records)
        self.used = {self.year_column or "", *across.values()}
        candidates = [column for column in records.columns if column not in self.used | records.taken]
        self.labels = find_labels(records, self.year_column, candidates, places)
        self.owners = row_owners(records, self.labels)
        numbering: dict[Owner, int] = {}
        groups = np.array([numbering.setdefault(owner, len(numbering)) for owner in self.owners])
        rows = np.split(np.argsort(groups, kind="stable"), np.cumsum(np.bincount(groups))[:-1])
        columns: dict[str, str | None] = {}
        self.reasons: dict[str, str] = {}
        """Why each column that was left out is not abundance."""
        if self.year_column:
            columns, self.reasons = find_value_columns(
                records, self.year_column, self.labels.columns, groups, options.series, for_errors
            )
            self.used |= {*columns, *filter(None, columns.values())}
        self.entries = _entries(dict(zip(numbering, rows, strict=True)), list(columns) or [None])
        self.value_columns = columns
        self._extractor = Extractor(records, self.year_column, across, columns, self.labels.columns, for_errors)
        self._bases = {} if for_errors else self._log_bases(options)
        self._unlabelled = _unlabelled_rows(records, self.labels, self.entries)
        if not for_errors and not options.series and not records.stated("value"):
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
        """The entries that go by these names, in the table's order.

        Names of one kind add up, as two species do. Those of two kinds narrow each other, as a species and a column do.
        """
        kinds: dict[str, set[str]] = {}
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
            kinds.setdefault(matches[0].kind_of(name), set()).update(entry.name for entry in matches)
        chosen = (set.intersection(*kinds.values()) or set.union(*kinds.values())) if kinds else set()
        return [entry for entry in self.entries if entry.name in chosen]

    def left_out(self, entries: Sequence[Entry]) -> tuple[str, ...]:
        """What the file holds besides these entries."""
        names = {entry.name for entry in entries}
        others = [entry.name for entry in self.entries if entry.name not in names]
        return (*self.records.left_out(self.reasons), *([f"the series {quoted_list(others, 4)}"] if others else []))

    def note_doubts(self, series: Sequence[Series]) -> None:
        """What can be said only once the series have been taken out."""
        records, options = self.records, self.records.options
        if options.repeats and not self._extractor.has_combined:
            records.note(Kind.NO_EFFECT, "--repeats has no effect: no series of {source} has two rows in a year.")
        if not (self._bases or options.log_base):
            note_likely_logarithms(records, series)

    def _log_bases(self, options: AbundanceOptions) -> dict[str, float]:
        """By entry. What the user says overrules the headings."""
        source, bases = self.records.source, {}
        if options.log_scale and options.log_base == "none":
            raise InputError("--log-scale names logarithms, and --log-base none says that there are none. Keep one.")
        if options.log_scale or options.base:
            logged = self.pick(options.log_scale, "--log-scale") or self.entries
            bases = {entry.name: options.base or math.e for entry in logged}
        elif not options.log_base:
            wanted = self.pick(options.series, "--series") or self.entries
            for column in dict.fromkeys(entry.column for entry in wanted if entry.column):
                if base := headed_base(source, column, self._extractor.values(column), len(self.value_columns) == 1):
                    self.records.note(
                        Kind.READING,
                        '{source}: "{column}" is headed as logarithms.',
                        advice="If it is not, pass --log-base none.",
                        column=column,
                    )
                    bases |= {entry.name: base for entry in self.entries if entry.column == column}
        for base in dict.fromkeys(bases.values()):
            names = [name for name, own in bases.items() if own == base]
            kind = "natural logarithms" if base == math.e else f"logarithms to base {base:g}"
            self.records.note(
                Kind.CHANGED_DATA,
                "{series:names} {were} converted from {scale}.",
                series=names,
                were="were" if names[1:] else "was",
                scale=kind,
            )
        return bases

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
                Kind.ASSUMED,
                "{source}: {columns:names} was taken as abundance.",
                advice="If it is a total, an error or a sample size, leave it out with --ignore, or pick "
                "the other series "
                "with --series.",
                columns=odd,
            )
        is_split = self.labels.series and len({owner.series for owner in self.owners}) > 1
        if is_split and self.year_column and len(records.distinct(self.year_column)) == len(records):
            records.note(
                Kind.ASSUMED,
                "{source}: the rows were split into series by {columns:names}, though no year repeats.",
                advice="If they are one series, leave that column out with --ignore.",
                columns=self.labels.series,
            )
        visits = [
            column for column in self.labels.series if column not in records.taken and names_visits(records, column)
        ]
        if is_split and visits:
            records.note(
                Kind.ASSUMED,
                "{source}: each value of {columns:names} was taken as a series of its own.",
                advice="If they are visits to the same animals, pass --repeats max, mean or sum.",
                columns=visits,
            )

    def series(self, entry: Entry, name: str) -> Series:
        if problem := self._unlabelled.get(entry.name):
            return Series(name, np.array([], dtype=int), np.array([]), problem=problem)
        return self._extractor.series(name, entry.name, entry.rows, entry.column, self._bases.get(entry.name))


def _years_across(records: Records) -> dict[int, str]:
    """The year columns. A mistyped year among them would otherwise pass for a description."""
    across = records.year_columns()
    positions = [position for position, column in enumerate(records.columns) if column in across.values()]
    for position, column in enumerate(records.columns):
        is_amid = positions[0] < position < positions[-1] or re.match(r"[XxYy]?\d{3}", column)
        if position not in positions and is_amid and any(map(is_number, records.distinct(column))):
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
