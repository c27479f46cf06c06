"""One population's series and their standard errors, from any layout."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from jara.core.errors import InputError, Kind
from jara.tables.absences import with_zeros
from jara.tables.doubts import note_renamed, row_doubts, value_doubts
from jara.tables.formats.grid import Grid
from jara.tables.formats.sources import Source, open_grid
from jara.tables.layout.extraction import Extractor
from jara.tables.layout.label_columns import ROLES
from jara.tables.layout.layouts import Entry, Layout, understand
from jara.tables.layout.left_out import named
from jara.tables.layout.records import Records, refuse_unmet
from jara.tables.named_cells import NamedCells
from jara.tables.options import AbundanceOptions, Condition
from jara.tables.questions import Doubt
from jara.tables.row_totals import RowTotal, find_row_totals, without_totals
from jara.tables.series import FEWEST_OBSERVED_YEARS, AbundanceTable, Series, find_problem, tabulate, trimmed
from jara.tables.standard_errors import open_errors

__all__ = ["AbundanceReader", "AbundanceTable", "Source", "read_abundance"]


def read_abundance(
    source: Source,
    se: Source | None,
    options: AbundanceOptions,
    fewest_years: int = FEWEST_OBSERVED_YEARS,
    *,
    has_sites: bool = False,
) -> AbundanceTable:
    """Read the series for one fit, with no questions. ``se`` is a separate table of their standard errors."""
    return AbundanceReader(source, se, options, fewest_years).read(options, has_sites).table


@dataclass(frozen=True)
class Understood:
    """A table as it was read in one way, with what is needed to doubt that."""

    table: AbundanceTable
    layout: Layout
    entries: list[Entry]
    series: list[Series]
    totals: list[RowTotal]

    def doubts(self, options: AbundanceOptions, has_sites: bool) -> list[Doubt]:
        parts = self.layout, self.entries, self.series
        return [*value_doubts(*parts, options), *row_doubts(*parts, self.totals, has_sites)]


class AbundanceReader:
    """A file that is opened once, and can then be read in several ways."""

    def __init__(self, source: Source, se: Source | None, options: AbundanceOptions, fewest_years: int) -> None:
        self.options = options
        self.grid = open_grid(source, options)
        self._source = source
        self._se = se
        self._fewest_years = fewest_years
        # Kept even if the table is then refused, for those who show how it was understood.
        self.first_layout: Layout | None = None

    def read(self, options: AbundanceOptions, has_sites: bool) -> Understood:
        """``has_sites`` says that the series are sites or populations, and not indices of one population."""
        grid = self.grid
        layout = open_layout(grid, options, has_sites=has_sites, has_se=self._se is not None)
        self.first_layout = self.first_layout or layout
        extractor = Extractor(layout, options)
        entries = layout.pick(options.series, "--series") or layout.entries
        series = _trim_if_picked(take_series(extractor, entries, options), layout, entries)
        if problem := find_problem(series, grid.source, self._fewest_years):
            raise InputError(problem, choices=next((each.choices for each in series if each.problem == problem), None))
        totals = find_row_totals(layout, entries, series, options)
        entries, series = without_totals(layout, entries, series, [*totals, *hidden_totals(grid, layout, options)])
        _note_mixture(layout, entries)
        if has_sites:
            note_renamed(layout, series)
        description = layout.description
        if errors := open_errors(self._source, grid, layout, self._se, options):
            series = errors.attach(series)
            description += f"; standard errors from {errors.records.source}"
        named_cells = NamedCells(layout, entries, series, options)
        series = list(map(named_cells.applied, entries, series))
        if options.omit and (problem := find_problem(series, f"After --omit, {grid.source}", self._fewest_years)):
            raise InputError(problem)
        extractor.note_doubts(series)
        if len({entry.short_name for entry in entries}) == len(entries):
            series = [replace(each, name=entry.short_name) for each, entry in zip(series, entries, strict=True)]
        notes = layout.records.notes + (errors.records.notes if errors else ())
        table = tabulate(series, grid.name, grid.source, description, notes, layout.records.omitted.years)
        unused = [each for each in layout.records.columns if each not in {*layout.measured, *layout.labels.columns}]
        return Understood(replace(table, left_out=left_out(layout, entries, unused)), layout, entries, series, totals)


def open_layout(
    grid: Grid, options: AbundanceOptions, places: tuple[str, ...] = (), *, has_sites: bool, has_se: bool = False
) -> Layout:
    """Return which columns hold years, names and values. ``places`` are further columns that part populations."""
    records = Records(grid, options, roles=ROLES)
    refuse_unmet(records)
    has_error_table = bool(has_se or grid.errors or options.se_sheet or options.se_object)
    return understand(records, options, places, has_sites=has_sites, has_error_table=has_error_table)


def hidden_totals(grid: Grid, layout: Layout, options: AbundanceOptions) -> list[RowTotal]:
    """Return the rows that are sure totals in the whole table, where a --where such as site!=North hides a part."""
    where = tuple(text for text in options.where if not _drops_label(layout, Condition.of(text)))
    if where == options.where:
        return []
    whole_options = replace(options, where=where)
    try:
        whole = open_layout(grid, whole_options, has_sites=True)
        entries = whole.pick(options.series, "--series") or whole.entries
        series = take_series(Extractor(whole, whole_options), entries, whole_options)
    except InputError:
        # The rows may have been left out for their faults.
        return []
    sound = [position for position, each in enumerate(series) if not each.problem]
    totals = find_row_totals(whole, [entries[each] for each in sound], [series[each] for each in sound], options)
    labels = {column: set(layout.records.labels(column)) for column in layout.labels.columns}
    return [
        RowTotal(column, found)
        for column, found in totals
        if found.is_sure and found.total in labels.get(column, ()) and not labels[column].isdisjoint(found.parts)
    ]


def _drops_label(layout: Layout, condition: Condition) -> bool:
    return condition.sign == "!=" and layout.records.directed.match(condition.heading) in layout.labels.columns


def take_series(extractor: Extractor, entries: Sequence[Entry], options: AbundanceOptions) -> list[Series]:
    series = [extractor.series(entry, entry.name) for entry in entries]
    return with_zeros(extractor.layout, entries, series) if options.absent == "zero" else series


def left_out(layout: Layout, entries: Sequence[Entry], unused: Sequence[str]) -> tuple[str, ...]:
    """Return what the file holds besides these entries."""
    names = {entry.name for entry in entries}
    others = [entry.name for entry in layout.entries if entry.name not in names]
    return (*layout.records.left_out(unused), *named("the series", others))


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
