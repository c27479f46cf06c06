"""Series whose rows are the total of other rows, and would count those animals twice."""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from jara.core.commands import quote
from jara.core.errors import Kind, Note
from jara.tables.cells import key, name_key
from jara.tables.layout.evidence import Sum, find_sums, slip_note
from jara.tables.layout.layouts import Entry, Layout
from jara.tables.options import AbundanceOptions
from jara.tables.series import Series


class RowTotal(NamedTuple):
    column: str  # whose labels name the total and its parts
    found: Sum


def find_row_totals(
    layout: Layout, entries: Sequence[Entry], series: Sequence[Series], options: AbundanceOptions
) -> list[RowTotal]:
    """Return the labels whose series are the sum of others'. Rows that the user chose by name are not tried."""
    totals = []
    included = set(map(name_key, options.include))
    for column, names in open_labels(layout, entries).items():
        if len(set(names)) < 3:
            continue
        values = values_by_label(names, entries, series)
        for found in find_sums(values):
            if name_key(found.total) not in included:
                totals.append(RowTotal(column, found))
            if found.slips:
                years = values.index.get_level_values("year")[list(found.slips)]
                layout.records.add_note(slip_note(layout.records.source, found, years))
    return totals


def values_by_label(names: Sequence[str], entries: Sequence[Entry], series: Sequence[Series]) -> pd.DataFrame:
    """Return the values with a column for each of the entries' ``names``."""
    parts = [
        pd.DataFrame({"name": name, "column": entry.column or "", "year": each.years, "value": each.values})
        for name, entry, each in zip(names, entries, series, strict=True)
    ]
    values = pd.concat(parts).groupby(["column", "year", "name"])["value"].sum(min_count=1)
    return values.unstack().reindex(columns=list(dict.fromkeys(names)))


def possible_total(source: str, column: str, total: str) -> Note:
    text = '{source}: "{total}" may be the total of other rows, and was fitted beside them.'
    condition = quote(f"{column}!={total}")
    advice = "To leave it out, pass --where {condition}."
    return Note(Kind.DOUBT, text, advice=advice, source=source, total=total, condition=condition)


def open_labels(layout: Layout, entries: Sequence[Entry]) -> dict[str, list[str]]:
    """Each entry's label in each column, less the columns in which the user has chosen rows."""
    records = layout.records
    options = layout.records.options
    chosen_series = set(map(key, options.series)) if isinstance(options, AbundanceOptions) else set()
    if all(key(entry.name) in chosen_series for entry in entries):
        return {}
    labels = {column: records.labels(column) for column in layout.labels.columns if column != layout.labels.genus}
    entry_labels = {column: [names[entry.rows[0]] for entry in entries] for column, names in labels.items()}
    return {
        column: names
        for column, names in entry_labels.items()
        if column not in records.directed.filters and not set(map(key, names)) <= chosen_series
    }


def without_totals(
    layout: Layout, entries: list[Entry], series: list[Series], totals: list[RowTotal]
) -> tuple[list[Entry], list[Series]]:
    """Return the entries and their series, less those that are surely the sum of others."""
    for column, (total, parts, *_) in (each for each in totals if each.found.is_sure):
        text = '{source}: the rows of "{total}" were left out as the sum of {parts:names}.'
        layout.records.note(Kind.LEFT_OUT, text, total=total, parts=parts)
        names = layout.records.labels(column)
        kept = [position for position, entry in enumerate(entries) if names[entry.rows[0]] != total]
        entries = [entries[each] for each in kept]
        series = [series[each] for each in kept]
    return entries, series
