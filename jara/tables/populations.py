"""Many populations from one table, each to be fitted by itself."""

import dataclasses
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import compress

import numpy as np
import pandas as pd

from jara.core.commands import quote
from jara.core.errors import InputError, Kind, Note
from jara.tables import vocabulary
from jara.tables.abundance import hidden_totals, left_out, open_layout, take_series
from jara.tables.cells import as_text, key
from jara.tables.doubts import method_doubts, split_doubts, value_doubts
from jara.tables.formats.grid import Grid
from jara.tables.formats.sources import Source, open_grid
from jara.tables.layout.extraction import Extractor
from jara.tables.layout.label_columns import Labels, Owner
from jara.tables.layout.layouts import Entry, Layout
from jara.tables.layout.records import Records
from jara.tables.layout.value_columns import TRAIT
from jara.tables.named_cells import NamedCells
from jara.tables.options import AbundanceOptions
from jara.tables.questions import Doubt
from jara.tables.row_totals import RowTotal, find_row_totals, possible_total, without_totals
from jara.tables.series import FEWEST_OBSERVED_YEARS, AbundanceTable, Series, find_problem, tabulate, trimmed
from jara.tables.standard_errors import ErrorTable, open_errors


@dataclass(frozen=True, eq=False)
class Population:
    name: str
    attributes: dict[str, str]
    """The table's other columns, where they hold one value for the population. Empty cells are left out."""
    problem: str | None
    """Why the population cannot be fitted, if it cannot."""
    series: tuple[Series, ...] = field(default=(), repr=False)
    source: str = "the table"
    layout: str = field(default="", repr=False)

    @cached_property
    def table(self) -> AbundanceTable | None:
        """From the first observed year to the last. Built on demand, since a database holds thousands."""
        return None if self.problem else tabulate(self.series, self.name, self.source, self.layout, ())


@dataclass(frozen=True)
class PopulationTable:
    populations: list[Population]
    """In the table's order."""
    notes: tuple[Note, ...] = ()
    source: str = "the table"
    layout: str = ""
    left_out: tuple[str, ...] = ()
    doubts: Callable[[], Iterable[Doubt]] = field(default=tuple, repr=False)
    """Finds the other plausible readings of the whole table."""

    @property
    def years(self) -> tuple[int, int]:
        """The first and last with an observation, among the populations that can be fitted."""
        observed = [
            int(year) for population in self.populations for each in population.series for year in each.observed_years
        ]
        return min(observed, default=0), max(observed, default=0)


def read_populations(
    source: Source, options: AbundanceOptions, places: tuple[str, ...] = (), fewest_years: int = FEWEST_OBSERVED_YEARS
) -> PopulationTable:
    """Read every population. One with a bad cell gets a ``problem``, and does not stop the others.

    ``places`` names further columns whose values are separate populations.
    """
    return take_populations(source, open_grid(source, options), options, places, fewest_years)


def take_populations(
    source: Source, grid: Grid, options: AbundanceOptions, places: tuple[str, ...], fewest_years: int
) -> PopulationTable:
    """Return what `read_populations` does, from a table that is already open."""
    layout = open_layout(grid, options, places, has_sites=True)
    records = layout.records
    errors = open_errors(source, grid, layout, None, options)
    extractor = Extractor(layout, options)
    picked = layout.pick(options.series, "--series") or layout.entries
    taken = {each.name: each for each in take_series(extractor, picked, options)}
    members: dict[str, list[Entry]] = {}
    for entry in picked:
        members.setdefault(entry.population, []).append(entry)
    hidden = hidden_totals(grid, layout, options)
    for name, entries in members.items():
        if len(entries) > (1 if hidden else 2):
            members[name] = _parts(layout, entries, [taken[entry.name] for entry in entries], options, hidden)
    picked = [entry for entries in members.values() for entry in entries]
    named_cells = NamedCells(layout, picked, [taken[entry.name] for entry in picked], options)
    taken = {entry.name: named_cells.applied(entry, taken[entry.name]) for entry in picked}
    unclear = [
        column
        for column in layout.labels.series
        if key(column) not in vocabulary.INDICES and column not in records.taken
    ]
    if unclear and any(len(entries) > 1 for entries in members.values()):
        records.note(
            Kind.ASSUMED,
            "{source}: series that differ only in {columns:names} are fitted together, as one population.",
            advice="If they are separate populations, pass --column {assignment}.",
            columns=unclear,
            assignment=quote(f"population={unclear[0]}"),
        )
    rows = {name: np.concatenate([entry.rows for entry in entries]) for name, entries in members.items()}
    attributes = _traits(records, layout.labels, rows, layout.owners, layout.measured)
    description = layout.description
    populations = []
    for name, entries in members.items():
        series, problem = _checked_series(f'{grid.source}: "{name}"', entries, taken, errors, fewest_years)
        if errors and series:
            # The errors came after the values, and those of omitted values must go too.
            series = tuple(map(named_cells.applied, entries, series))
        populations.append(Population(name, attributes[name], problem, series, grid.source, description))
    extractor.note_doubts([each for population in populations for each in population.series])
    notes = records.notes + (errors.records.notes if errors else ())
    # A column that is the same throughout each population describes it.
    records.omitted.columns = {column: why for column, why in records.omitted.columns.items() if why != TRAIT}

    def doubts() -> Iterator[Doubt]:
        yield from value_doubts(layout, picked, [taken[entry.name] for entry in picked], options, are_many=True)
        yield from split_doubts(layout, picked)
        yield from method_doubts(layout, picked, [taken[entry.name] for entry in picked], may_split=False)

    return PopulationTable(populations, notes, grid.source, description, left_out(layout, picked, ()), doubts)


def _parts(
    layout: Layout, entries: list[Entry], series: list[Series], options: AbundanceOptions, hidden: list[RowTotal]
) -> list[Entry]:
    """Return one population's entries without their totals."""
    totals = find_row_totals(layout, entries, series, options)
    for each in totals:
        if not each.found.is_sure:
            layout.records.add_note(possible_total(layout.records.source, each.column, each.found.total))
    return without_totals(layout, entries, series, [*totals, *hidden])[0]


def _checked_series(
    subject: str, entries: list[Entry], taken: dict[str, Series], errors: ErrorTable | None, fewest_years: int
) -> tuple[tuple[Series, ...], str | None]:
    series = [taken[entry.name] for entry in entries]
    trimmed_series = trimmed(series)
    problem = find_problem(trimmed_series, subject, fewest_years)
    if errors and not problem:
        try:
            trimmed_series = trimmed(errors.attach(series))
        except InputError as error:
            problem = str(error)
    if problem:
        return (), problem
    named = zip(trimmed_series, entries, strict=True)
    return tuple(dataclasses.replace(each, name=entry.short_name) for each, entry in named), None


# --- The columns that describe a population, such as its family or generation length.


def _traits(
    records: Records, labels: Labels, members: dict[str, np.ndarray], owners: list[Owner], used: Collection[str]
) -> dict[str, dict[str, str]]:
    """For each population, the columns outside ``used`` that hold one value in all its rows."""
    attributes: dict[str, dict[str, str]] = {name: {} for name in members}
    rows = np.concatenate(list(members.values()))
    starts = np.cumsum([0, *map(len, members.values())])[:-1]
    for column in records.columns:
        if column in used:
            continue
        name = _attribute_name(column, labels)
        for role in ("generation_length", "region"):
            if stated := records.stated(role):
                name = role if column == stated[0] else f"input_{name}" if name == role else name
        if column == labels.species:
            texts: Sequence[str | None] = [owner.species for owner in owners]
        else:
            texts = records.labels(column) if column in labels.columns else _plain_numbers(records, column)
        codes, values = pd.factorize(np.array([text or None for text in texts], dtype=object)[rows])
        # Empty cells have the code -1, and count for neither extreme.
        highest = np.maximum.reduceat(codes, starts)
        is_constant = highest == np.minimum.reduceat(np.where(codes < 0, len(values), codes), starts)
        for found, value in zip(compress(attributes.values(), is_constant), values[highest[is_constant]], strict=True):
            found.setdefault(name, value)
        if name == "generation_length" and (varying := list(compress(members, ~is_constant & (highest >= 0)))):
            text = '{source}: "{column}" differs within {populations:names}, so is not used there.'
            records.note(Kind.LEFT_OUT, text, column=column, populations=varying)
    return attributes


def _attribute_name(column: str, labels: Labels) -> str:
    if column == labels.species:
        return "species"
    if key(column) == "species":
        return "species_epithet" if labels.species else "species"
    if key(column) in vocabulary.GENERATION_LENGTH:
        return "generation_length"
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", column)
    return "_".join(re.findall(r"[^\W_]+", spaced.lower())) or column


def _plain_numbers(records: Records, column: str) -> list[str | None]:
    """The column's text, with numbers in Python's syntax. Codes such as 007 stay as they are."""
    texts = records.text(column)
    present = set(filter(None, texts))
    if 2 * sum(text[-1].isdigit() for text in present) < len(present) or any(
        re.match(r"0\d", text) for text in present
    ):
        return texts
    values = records.number_reader.read_quietly(column, marks=False).tolist()
    return [as_text(value) if text and abs(value) < 2**53 else text for text, value in zip(texts, values, strict=True)]
