"""One population's series, from any layout."""

import dataclasses
import os
from functools import cache

import numpy as np

from jara.core.errors import InputError
from jara.core.notes import Kind
from jara.tables.doubts import WHICH_COLUMNS, Alternative, Doubt
from jara.tables.formats.grid import Grid
from jara.tables.formats.sources import Source, open_grid
from jara.tables.meaning.layouts import Entry, Layout
from jara.tables.meaning.records import Records, refuse_unmet
from jara.tables.meaning.roles import ROLES
from jara.tables.meaning.standard_errors import ErrorTable
from jara.tables.options import AbundanceOptions
from jara.tables.series import FEWEST_OBSERVED_YEARS, AbundanceTable, Series, find_problem, tabulate, trimmed

__all__ = ["AbundanceReader", "AbundanceTable", "Source", "read_abundance"]


def read_abundance(
    source: Source, se: Source | None, options: AbundanceOptions, fewest_years: int = FEWEST_OBSERVED_YEARS
) -> AbundanceTable:
    """Read the series for one fit. ``se`` is a separate table of their log-scale standard errors."""
    return AbundanceReader(source, se, options, fewest_years).read(options)


class AbundanceReader:
    """A file that is opened once, and can then be read in several ways."""

    def __init__(self, source: Source, se: Source | None, options: AbundanceOptions, fewest_years: int) -> None:
        self.options, self.grid = options, open_grid(source, options)
        self._source, self._se, self._fewest_years = source, se, fewest_years
        self.read = cache(self._read)

    def _read(self, options: AbundanceOptions, has_sites: bool = False) -> AbundanceTable:
        layout = open_layout(self.grid, options)
        table = take_abundance(self._source, self.grid, layout, self._se, options, self._fewest_years)
        return dataclasses.replace(table, doubts=()) if has_sites else table


def open_layout(grid: Grid, options: AbundanceOptions, places: tuple[str, ...] = ()) -> Layout:
    """Return which columns hold years, names and values. ``places`` are further columns that part populations."""
    records = Records(grid, options, roles=ROLES)
    refuse_unmet(records)
    return Layout(records, options, places=places)


def take_abundance(
    source: Source, grid: Grid, layout: Layout, se: Source | None, options: AbundanceOptions, fewest_years: int
) -> AbundanceTable:
    """Return the chosen series of an opened table by year, with their standard errors and the reader's notes."""
    entries = layout.pick(options.series, "--series") if options.series else layout.entries
    are_short_names_clear = len({entry.short_name for entry in entries}) == len(entries)
    series = _trim_if_picked([layout.series(entry, entry.name) for entry in entries], layout, entries)
    if problem := find_problem(series, grid.source, fewest_years):
        raise InputError(problem, choices=next((each.choices for each in series if each.problem == problem), None))
    layout.note_doubts(series)
    _note_mixture(layout, entries)
    description, notes = layout.description, layout.records.notes
    if errors := open_errors(source, grid, layout, se, options):
        series = errors.attach(series)
        description += f"; standard errors from {errors.records.source}"
        notes += errors.records.notes
    if are_short_names_clear:
        series = [dataclasses.replace(each, name=entry.short_name) for each, entry in zip(series, entries, strict=True)]
    table = tabulate(series, grid.name, grid.source, description, notes)
    doubts = []
    columns = list(dict.fromkeys(entry.column for entry in entries if entry.column))
    if 1 < len(columns) <= 12 and table.se is None and not layout.records.stated("value"):
        alone = (Alternative(f'Only "{column}"', {"column": [f"value={column}"]}) for column in columns)
        every = Alternative("All are abundance", {"column": [f"value={column}" for column in columns]})
        doubts.append(Doubt(WHICH_COLUMNS, every, tuple(alone)))
    return dataclasses.replace(table, left_out=layout.left_out(entries), doubts=tuple(doubts))


def open_errors(
    source: Source, data: Grid, layout: Layout, se: Source | None, options: AbundanceOptions
) -> ErrorTable | None:
    """The table of standard errors: another file, another part of the same file, or none."""
    se_options = dataclasses.replace(
        options.for_further_table(), sheet=options.se_sheet, object=options.se_object, series=(), log_scale=()
    )
    grid = data.errors
    if se is not None or se_options.sheet or se_options.object:
        is_same_file = se is None or (
            isinstance(se, str | os.PathLike)
            and isinstance(source, str | os.PathLike)
            and os.path.realpath(se) == os.path.realpath(source)
        )
        if is_same_file and not se_options.object and data.errors:
            se_options = dataclasses.replace(se_options, object=options.object)
        grid = open_grid(source if se is None else se, se_options, for_errors=True)
        if is_same_file and grid.format == data.format:
            raise InputError(
                f"{data.source} is given as both the data and their standard errors. "
                "Point --se, --se-sheet or --se-object at the table of errors."
            )
    return (
        None
        if grid is None
        else ErrorTable(Layout(Records(grid, se_options, roles=ROLES), se_options, for_errors=True), layout)
    )


def _trim_if_picked(series: list[Series], layout: Layout, entries: list[Entry]) -> list[Series]:
    """A database's years are those of all its populations, and say nothing about these."""
    is_database = layout.year_column is None and layout.labels.species is not None
    is_picked = len(entries) < len(layout.entries) and bool(layout.labels.columns)
    if not (is_database or is_picked):
        return series
    shorter = trimmed(series)
    before, after = (np.concatenate([each.years for each in group]) for group in (series, shorter))
    if after.size and np.ptp(after) < np.ptp(before):
        layout.records.note(
            Kind.LEFT_OUT,
            "{source}: the empty years outside {first} to {last} were left out.",
            first=after.min(),
            last=after.max(),
        )
    return shorter


def _note_mixture(layout: Layout, entries: list[Entry]) -> None:
    species = {entry.owner.species for entry in entries}
    if len(species) > 1:
        layout.records.note(
            Kind.DOUBT,
            "{source}: series of {species:,} species are taken together.",
            advice="To assess one, pass --series with its name; to assess each, use jara batch.",
            species=len(species),
        )
