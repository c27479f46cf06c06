"""One population's series and their standard errors, from any layout."""

import dataclasses
import os
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from jara.core.errors import InputError, Kind
from jara.core.wording import listing, quoted_list, year_ranges
from jara.tables import vocabulary
from jara.tables.cells import key
from jara.tables.doubts import RowTotal, find_row_totals, note_renamed, row_doubts, value_doubts, with_zeros
from jara.tables.formats.grid import Grid
from jara.tables.formats.sources import Source, open_grid
from jara.tables.layout.extraction import Extractor
from jara.tables.layout.header import named
from jara.tables.layout.layouts import Entry, Layout, understand
from jara.tables.layout.records import Records, refuse_unmet
from jara.tables.layout.roles import ROLES
from jara.tables.named_cells import NamedCells
from jara.tables.options import AbundanceOptions
from jara.tables.questions import Doubt
from jara.tables.series import FEWEST_OBSERVED_YEARS, AbundanceTable, Series, find_problem, tabulate, trimmed

# --- Fit a separate table of standard errors to the series.


class ErrorTable:
    """Standard errors, matched to the data by year, and by name or else by position."""

    def __init__(self, extractor: Extractor, data: Layout, is_natural: bool) -> None:
        self._extractor, self._is_natural, errors = extractor, is_natural, extractor.layout
        self.records, self._errors, self._data_source = errors.records, errors, data.records.source
        names = [entry.name for entry in data.entries]
        self._by_name = _match_names(names, errors.entries)
        self._by_position = dict(zip(names, errors.entries, strict=False))
        keeps_order = all(self._by_position.get(name) is entry for name, entry in self._by_name.items())
        if len(names) != len(errors.entries) or not keeps_order:
            self._by_position = {}
            claimed = {entry.name for entry in self._by_name.values()}
            if spare := [entry.name for entry in errors.entries if entry.name not in claimed]:
                self.records.note(
                    Kind.LEFT_OUT, "{source}: no series goes with {columns:names}, which was left out.", columns=spare
                )

    def attach(self, series: Sequence[Series]) -> list[Series]:
        source, note = self.records.source, self.records.note
        partners = self._partners([each.name for each in series if each.observed_years.size])
        found = {name: self._extractor.series(entry, name) for name, entry in partners.items()}
        if problem := next((each.problem for each in found.values() if each.problem), None):
            raise InputError(problem)
        listed = {year for each in found.values() for year in each.years.tolist()}
        if lacking := {year for each in series for year in each.observed_years.tolist()} - listed:
            raise InputError(
                f"{source} does not list {year_ranges(sorted(lacking))}, where {self._data_source} has "
                "observations. Give both tables the same years; an unknown error may be left empty."
            )
        given = {year for each in found.values() for year in each.observed_years.tolist()}
        if extra := given - {year for each in series for year in each.years.tolist()}:
            text = "{source}: the errors of {years:years} have no data, and were left out."
            note(Kind.LEFT_OUT, text, years=sorted(extra))
        if any(each.se is not None for each in series):
            text = "The standard errors in {source} were used in place of those in {data}."
            note(Kind.READING, text, data=self._data_source)
        units = [np.where(each.values > 0, each.values, np.nan) if self._is_natural else 1 for each in series]
        pairs = zip(series, units, strict=True)
        return [dataclasses.replace(each, se=_by_year(found.get(each.name), each.years) / unit) for each, unit in pairs]

    def _partners(self, names: list[str]) -> dict[str, Entry]:
        source = self.records.source
        unmatched = [name for name in names if name not in self._by_name]
        if not unmatched:
            return {name: self._by_name[name] for name in names}
        if not self._by_position:
            raise InputError(
                f"{source} has no standard errors for {quoted_list(unmatched)}: its series are "
                f"{quoted_list(entry.name for entry in self._errors.entries)}. "
                f"Give it the same headings as {self._data_source}."
            )
        pairs = listing(f'"{self._by_position[name].name}" to "{name}"' for name in unmatched)
        self.records.note(
            Kind.ASSUMED, "{source} has other names, so it was matched by position: {pairs}.", pairs=pairs
        )
        return {name: self._by_position[name] for name in names}


def _match_names(names: list[str], entries: list[Entry]) -> dict[str, Entry]:
    """Exact names first, then other spellings, then names such as Trawl_se."""
    matched: dict[str, Entry] = {}
    unclaimed = {entry.name: entry for entry in entries}
    for spell_error, spell_series in ((str, str), (key, key), (vocabulary.error_stem, key)):
        spelt = {spell_error(name): name for name in reversed(unclaimed)}
        for name in names:
            if name not in matched and (partner := spelt.pop(spell_series(name), None)):
                matched[name] = unclaimed.pop(partner)
    return matched


def _by_year(errors: Series | None, years: np.ndarray) -> np.ndarray:
    known = {} if errors is None else dict(zip(errors.years.tolist(), errors.values.tolist(), strict=True))
    return np.array([known.get(year, np.nan) for year in years.tolist()], dtype=float)


# --- One population's series, from any layout.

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
        self.options, self.grid = options, open_grid(source, options)
        self._source, self._se, self._fewest_years = source, se, fewest_years
        # Kept even if the table is then refused, for those who show how it was understood.
        self.first_layout: Layout | None = None

    def read(self, options: AbundanceOptions, has_sites: bool) -> Understood:
        """``has_sites`` says that the series are sites or populations, and not indices of one population."""
        grid, layout = self.grid, open_layout(self.grid, options, has_sites=has_sites)
        self.first_layout = self.first_layout or layout
        extractor, entries = Extractor(layout, options), layout.pick(options.series, "--series") or layout.entries
        series = _trim_if_picked(take_series(extractor, entries, options), layout, entries)
        if problem := find_problem(series, grid.source, self._fewest_years):
            raise InputError(problem, choices=next((each.choices for each in series if each.problem == problem), None))
        totals = find_row_totals(layout, entries, series)
        entries, series = without_totals(layout, entries, series, totals)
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
        table = tabulate(series, grid.name, grid.source, description, notes)
        unused = [each for each in layout.records.columns if each not in {*layout.measured, *layout.labels.columns}]
        return Understood(replace(table, left_out=left_out(layout, entries, unused)), layout, entries, series, totals)


def open_layout(grid: Grid, options: AbundanceOptions, places: tuple[str, ...] = (), *, has_sites: bool) -> Layout:
    """Return which columns hold years, names and values. ``places`` are further columns that part populations."""
    records = Records(grid, options, roles=ROLES)
    refuse_unmet(records)
    return understand(records, options.series, places, has_sites=has_sites)


def take_series(extractor: Extractor, entries: Sequence[Entry], options: AbundanceOptions) -> list[Series]:
    series = [extractor.series(entry, entry.name) for entry in entries]
    return with_zeros(extractor.layout, entries, series) if options.absent == "zero" else series


def left_out(layout: Layout, entries: Sequence[Entry], unused: Sequence[str]) -> tuple[str, ...]:
    """Return what the file holds besides these entries."""
    names = {entry.name for entry in entries}
    others = [entry.name for entry in layout.entries if entry.name not in names]
    return (*layout.records.left_out(unused), *named("the series", others))


def open_errors(
    source: Source, data: Grid, layout: Layout, se: Source | None, options: AbundanceOptions
) -> ErrorTable | None:
    """The table of standard errors: another file, another part of the same file, or none."""
    se_options = replace(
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
            se_options = replace(se_options, object=options.object)
        grid = open_grid(source if se is None else se, se_options, for_errors=True)
        if is_same_file and grid.format == data.format:
            raise InputError(
                f"{data.source} is given as both the data and their standard errors. "
                "Point --se, --se-sheet or --se-object at the table of errors."
            )
    if grid is None:
        return None
    errors = understand(Records(grid, se_options, roles=ROLES), for_errors=True)
    return ErrorTable(Extractor(errors, se_options, for_errors=True), layout, options.se_scale == "natural")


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


def without_totals(
    layout: Layout, entries: list[Entry], series: list[Series], totals: list[RowTotal]
) -> tuple[list[Entry], list[Series]]:
    """Return the entries and their series, less those that are surely the sum of others."""
    for column, (total, parts, _) in (each for each in totals if each.found.is_sure):
        text = '{source}: the rows of "{total}" were left out as the sum of {parts:names}.'
        layout.records.note(Kind.LEFT_OUT, text, total=total, parts=parts)
        names = layout.records.labels(column)
        kept = [position for position, entry in enumerate(entries) if names[entry.rows[0]] != total]
        entries, series = [entries[each] for each in kept], [series[each] for each in kept]
    return entries, series
