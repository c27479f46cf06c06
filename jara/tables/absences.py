"""Years in which a site has no row for the species: either nobody counted, or there were none."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from jara.core.errors import Kind
from jara.tables import vocabulary
from jara.tables.cells import as_text, find_year, key, name_key
from jara.tables.layout.layouts import Entry, Layout
from jara.tables.options import AbundanceOptions
from jara.tables.series import Series

# Fewer visits than this with rows for two names may be slips.
FEWEST_SHARED = 3
# A site with no row in fewer of the last years than this may only be late with its counts.
FEWEST_MISSED = 3


def species_column(layout: Layout) -> str | None:
    """Also one that --where has narrowed to a single species, which then labels nothing."""
    named = (
        each for each in (*layout.labels.columns, *layout.records.directed.filters) if vocabulary.names_species(each)
    )
    return layout.labels.species or next(named, None) or _shared_by_sites(layout)


def has_other_species(layout: Layout) -> bool:
    """Whether the file names more than one, whichever rows were chosen."""
    return _names_several(layout, species_column(layout))


def _names_several(layout: Layout, column: str | None) -> bool:
    return column is not None and len(pd.unique(layout.records.directed.cells[column])) > 1


def _shared_by_sites(layout: Layout) -> str | None:
    """Under any heading, names of which the user chose one may be species, if the same sites have rows for others."""
    records = layout.records
    year = layout.year_column
    options = layout.records.options
    chosen_series = set(map(key, options.series)) if isinstance(options, AbundanceOptions) else set()
    chosen = [each for each in records.directed.filters if each in records.columns and layout.facts[each].distinct == 1]
    chosen += [
        each
        for each in layout.labels.series
        if chosen_series and chosen_series & set(map(key, set(records.labels(each))))
    ]
    for column in chosen:
        sites = [each for each in (*layout.labels.places, *layout.labels.series) if each != column]
        if year and sites and column != year and not vocabulary.names_site(column):
            rows = pd.DataFrame({each: records.directed.cells[each] for each in (column, year, *sites)})
            if rows.drop_duplicates().duplicated([year, *sites]).sum() >= FEWEST_SHARED:
                return column
    return None


def absent_years(layout: Layout, entries: Sequence[Entry], series: Sequence[Series]) -> list[np.ndarray]:
    """Return those years for each series. In a table of one species, they are the table's years that it lacks."""
    if layout.year_column is None:
        return [np.array([], dtype=int)] * len(series)
    records = layout.records
    labels = layout.labels
    species = species_column(layout)
    site_labels = (*labels.places, *labels.series) if _names_several(layout, species) else ()
    places = [column for column in site_labels if column != species]
    kept = records.directed.kept(but_for=species)
    visits = defaultdict[tuple[str, ...], set[int]](set)
    rows = pd.DataFrame({column: records.directed.cells[column][kept] for column in (layout.year_column, *places)})
    for cell, *site in rows.drop_duplicates().itertuples(index=False):
        if year := find_year(cell):
            visits[tuple(name_key(as_text(name)) for name in site)].add(year[0])
    sites = (tuple(name_key(as_text(records.cells(each)[entry.rows[0]])) for each in places) for entry in entries)
    return [
        np.array(sorted(visits[site].difference(each.years.tolist())), dtype=int)
        for site, each in zip(sites, series, strict=True)
    ]


def stopped_sites(layout: Layout, entries: Sequence[Entry], series: Sequence[Series]) -> list[str]:
    """Return the sites whose rows end early, if the table may list only what was seen.

    A table with zeros would have them there too. In one with many other gaps, an early end is no surprise.
    """
    if not all(each.years.size for each in series) or any(
        ((each.values == 0) | (each.values % 1 > 0)).any() for each in series
    ):
        return []
    gaps = absent_years(layout, entries, series)
    late = [int((years > each.years.max()).sum()) for each, years in zip(series, gaps, strict=True)]
    stopped = [each.name for each, count in zip(series, late, strict=True) if count >= FEWEST_MISSED]
    return stopped if 2 * sum(late) >= sum(map(len, gaps)) else []


def with_zeros(layout: Layout, entries: Sequence[Entry], series: Sequence[Series]) -> list[Series]:
    """Return the series with a zero in each of their `absent_years`."""
    added = absent_years(layout, entries, series)
    if count := sum(map(len, added)):
        text = "{source}: {count:count of year} with no row became zero, in {series:names}."
        names = [each.name for each, years in zip(series, added, strict=True) if years.size]
        layout.records.note(Kind.CHANGED_DATA, text, count=count, series=names)
    else:
        layout.records.note(Kind.NO_EFFECT, "--absent has no effect: no series of {source} lacks a row.")
    return [
        replace(
            each,
            years=np.append(each.years, years),
            values=np.append(each.values, np.zeros(len(years))),
            se=None if each.se is None else np.append(each.se, np.full(len(years), np.nan)),
            ends=None if each.ends is None else np.vstack([each.ends, np.zeros((len(years), 2))]),
        )
        for each, years in zip(series, added, strict=True)
    ]
