"""From named columns to the place of each series, in stages that run once and in order.

1. `header` cuts the headings and rows out of the cells that `formats` gives.
2. `columns` names and filters them as the user asks, and `records` reads their numbers and years.
3. `label_columns` finds the years and the names of series.
4. `value_columns` finds the abundance and its errors, with what `evidence` proves of the values.
5. `extraction` takes out each series, with `logarithms` undone and `repeats` combined.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from jara.core.errors import InputError, Kind, suggestion
from jara.core.wording import quoted_list
from jara.tables import vocabulary
from jara.tables.cells import as_text, key, name_key
from jara.tables.layout.label_columns import (
    Facts,
    Labels,
    Owner,
    find_labels,
    find_year_column,
    gather_facts,
    row_owners,
)
from jara.tables.layout.records import Records, years_across
from jara.tables.layout.value_columns import TRAIT, Choice, Scope, choose
from jara.tables.options import AbundanceOptions


@dataclass(frozen=True)
class Entry:
    """Where one series lies in the table."""

    name: str  # unique in the table
    short_name: str  # unique in its population
    population: str
    owner: Owner
    rows: np.ndarray = field(repr=False)
    column: str | None  # None where a row has many values, such as years across the top, or where the rows are counted
    group: str  # what a header of several rows has above the column

    @property
    def spellings(self) -> set[str]:
        own = {self.name, self.short_name, f"{self.population}, {self.short_name}"}
        return {*own, self.population, self.column or "", self.group, *self.owner.names} - {""}

    def kind_of(self, name: str) -> str:
        """Which part of this entry goes by a name."""
        parts = {"column": [self.column or ""], "series": [self.owner.series], "place": self.owner.places}
        parts |= {f"series {position}": [part] for position, part in enumerate(self.owner.series_parts)}
        return next((kind for kind, names in parts.items() if key(name) in map(key, names)), "whole")


@dataclass(frozen=True)
class Layout:
    records: Records = field(repr=False)
    facts: dict[str, Facts]
    year_column: str | None
    across: dict[int, str]  # the columns by year, where there is no column of years
    labels: Labels
    owners: list[Owner] = field(repr=False)  # of each row
    choice: Choice
    entries: list[Entry]

    @property
    def measured(self) -> set[str]:
        """The columns of years and numbers that are read."""
        values = self.choice.columns
        effort = self.records.stated("effort")
        return {*filter(None, [self.year_column, *values.values()]), *self.across.values(), *values, *effort}

    @property
    def description(self) -> str:
        names = self.labels.columns
        shape = (
            f'a {"row for each observation" if names else "column for each series"}, with years in "{self.year_column}"'
        )
        shape = shape if self.year_column else "a row for each series and a column for each year"
        comma = ", with decimal commas" if self.records.number_reader.decimal == "comma" else ""
        return f"{self.records.format}{comma}; {shape}" + (f"; names in {quoted_list(names)}" if names else "")

    def named(self, name: str) -> list[Entry]:
        """The entries that go by one name: their own, or else that of their population, species or column."""
        return (
            [entry for entry in self.entries if name == entry.name]
            or [entry for entry in self.entries if name in entry.spellings]
            or [entry for entry in self.entries if key(name) in map(key, entry.spellings)]
        )

    def pick(self, names: Sequence[str], flag: str) -> list[Entry]:
        """The entries that go by these names, in the table's order.

        Names of one kind add up, as two species do. Those of two kinds narrow each other, as a species and a column do.
        """
        kinds: dict[str, set[str]] = {}
        for name in names:
            if not (matches := self.named(name)):
                known = {spelling for entry in self.entries for spelling in entry.spellings}
                raise InputError(
                    f'{self.records.source} has no series "{name}" for {flag}.{suggestion(name, known)} '
                    f"It has {quoted_list(entry.name for entry in self.entries)}."
                )
            kinds.setdefault(matches[0].kind_of(name), set()).update(entry.name for entry in matches)
        chosen = (set.intersection(*kinds.values()) or set.union(*kinds.values())) if kinds else set()
        return [entry for entry in self.entries if entry.name in chosen]


def understand(
    records: Records,
    options: AbundanceOptions,
    places: tuple[str, ...] = (),
    *,
    has_sites: bool = False,
    has_error_table: bool = False,
    for_errors: bool = False,
) -> Layout:
    """Return each column's role, and where each series lies. ``places`` are further columns that part populations.

    With ``has_sites``, columns are sites or populations, and not indices of one population.
    """
    facts = gather_facts(records)
    year = find_year_column(records, facts)
    across = {} if year else years_across(records)
    free = [column for column in records.columns if column not in {year, *across.values(), *records.taken}]
    included = _included_columns(records, options.include)
    labels = find_labels(records, facts, year, [column for column in free if column not in included], places)
    owners = row_owners(records, labels)
    numbering: dict[Owner, int] = {}
    groups = np.array([numbering.setdefault(owner, len(numbering)) for owner in owners])
    choice = Choice()
    if options.repeats == "count" and not year:
        raise InputError(f"--repeats count needs a column of years, and {records.source} has its years across the top.")
    if year and options.repeats != "count":
        wanted = set(map(key, options.series))
        unlabelled = {*free, *records.directed.ignored, *records.stated("value", "se")} - {*labels.columns}
        columns = [column for column in records.listed if column in unlabelled]
        picked = records.stated("value") or [
            each for each in columns if key(each) in wanted and each in records.columns
        ]
        if under := [column for column in columns if key(records.group(column)) in wanted]:
            columns = [column for column in columns if column in under or column in picked]
        asked = [number for owner, number in numbering.items() if wanted and wanted & set(map(key, owner.names))]
        rows = np.flatnonzero(np.isin(groups, asked)) if asked else np.arange(len(groups))
        scope = Scope(
            year,
            columns,
            picked,
            included,
            groups,
            rows,
            labels=labels.columns,
            has_sites=has_sites,
            has_error_table=has_error_table,
            has_logarithms=bool(options.log_scale or options.base),
        )
        choice = choose(records, facts, scope, for_errors)
        _record_reasons(records, choice)
        if not (picked or included or for_errors):
            _note_last_resort(records, {column: facts[column] for column in choice.columns})
    parts = np.split(np.argsort(groups, kind="stable"), np.cumsum(np.bincount(groups))[:-1])
    own_columns: Sequence[str | None] = [None] if choice.are_visits else list(choice.columns) or [None]
    entries = _entries(
        records,
        dict(zip(numbering, parts, strict=True)),
        own_columns,
        "Count" if year and own_columns == [None] else "unnamed",
    )
    return Layout(records, facts, year, across, labels, owners, choice, entries)


def _included_columns(records: Records, names: Sequence[str]) -> list[str]:
    """Return the columns that --include names. Its other names must be in the cells, as those of series are."""
    columns = []
    for name in names:
        column = records.directed.match(name)
        if column in records.directed.ignored:
            raise InputError(f'"{column}" is named in both --include and --ignore. Keep one.')
        cells = (as_text(cell) for each in records.directed.cells.values() for cell in pd.unique(each))
        if column:
            columns.append(column)
        elif name_key(name) not in map(name_key, cells):
            raise InputError(
                f'--include: {records.source} has no column or series "{name}".{suggestion(name, records.listed)}'
            )
    return columns


def _record_reasons(records: Records, choice: Choice) -> None:
    """A column that is constant for each named series describes it, so nothing is lost that needs a warning."""
    records.omitted.columns |= choice.reasons
    lost = [column for column in records.columns if choice.reasons.get(column, TRAIT) != TRAIT]
    for reason in dict.fromkeys(map(choice.reasons.get, lost)):
        left = [column for column in lost if choice.reasons[column] == reason]
        text = "{source}: {columns} {were} left out as {reason}."
        were = "were" if left[1:] else "was"
        records.note(Kind.LEFT_OUT, text, columns=quoted_list(left, 50), were=were, reason=reason)


def _note_last_resort(records: Records, chosen: dict[str, Facts]) -> None:
    """Catches are often fitted on purpose. Effort and weather are chosen only where there is nothing else."""
    if all(each.headed_as not in (None, vocabulary.Other.FISHERY) for each in chosen.values()):
        text = "{source}: no column seems to hold abundance, so {columns:names} was fitted in spite of its heading."
        advice = "If that is right, name it with --column value=HEADING."
        records.note(Kind.DOUBT, text, advice=advice, columns=list(chosen))


def _entries(
    records: Records, groups: dict[Owner, np.ndarray], columns: Sequence[str | None], nameless: str
) -> list[Entry]:
    parts = []
    for owner, rows in groups.items():
        for column in columns:
            has_better_name = owner.series or (owner.population and key(column or "") in vocabulary.VALUE)
            is_named_by_column = len(columns) > 1 or (len(groups) == 1 and not has_better_name)
            short_name = " ".join(filter(None, [owner.series, column if is_named_by_column else None]))
            parts.append((owner, rows, column, short_name))
    uses = Counter(short_name for *_, short_name in parts)
    entries: dict[str, Entry] = {}
    for owner, rows, column, short_name in parts:
        name = (
            short_name
            if short_name and uses[short_name] == 1
            else ", ".join(filter(None, [owner.population, short_name])) or nameless
        )
        while name in entries:
            name = short_name = f"{name} (again)"
        entries[name] = Entry(
            name, short_name or name, owner.population or name, owner, rows, column, records.group(column)
        )
    return list(entries.values())
