"""A separate table of standard errors: where it is, and which series each of its columns belongs to."""

import os
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from jara.core.errors import InputError, Kind
from jara.core.wording import listing, quoted_list, year_ranges
from jara.tables import vocabulary
from jara.tables.cells import key
from jara.tables.formats.grid import Grid
from jara.tables.formats.sources import Source, open_grid
from jara.tables.layout.extraction import Extractor
from jara.tables.layout.label_columns import ROLES
from jara.tables.layout.layouts import Entry, Layout, understand
from jara.tables.layout.records import Records
from jara.tables.options import AbundanceOptions
from jara.tables.series import Series


class ErrorTable:
    """Standard errors, matched to the data by year, and by name or else by position."""

    def __init__(self, extractor: Extractor, data: Layout, is_natural: bool) -> None:
        errors = extractor.layout
        self.records = errors.records
        self._extractor = extractor
        self._is_natural = is_natural
        self._errors = errors
        self._data_source = data.records.source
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
        """Return the series with these errors, on the log scale, in place of any that they had."""
        source = self.records.source
        note = self.records.note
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
        return [replace(each, se=_by_year(found.get(each.name), each.years) / unit) for each, unit in pairs]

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


def open_errors(
    source: Source, data: Grid, layout: Layout, se: Source | None, options: AbundanceOptions
) -> ErrorTable | None:
    """The table of standard errors: another file, another part of the same file, or none."""
    se_options = replace(
        options.for_further_table(),
        sheet=options.se_sheet,
        object=options.se_object,
        series=(),
        log_scale=(),
        include=(),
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
    errors = understand(Records(grid, se_options, roles=ROLES), se_options, for_errors=True)
    return ErrorTable(Extractor(errors, se_options, for_errors=True), layout, options.se_scale == "natural")
