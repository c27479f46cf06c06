"""Other ways to read the rows of one population's table: a total among them, or rows that do not belong together."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import pandas as pd

from jara.core.notes import Kind, Note
from jara.core.shell import quote
from jara.core.wording import quoted_list
from jara.tables import vocabulary
from jara.tables.absences import species_column
from jara.tables.breaks import method_doubts, stop_doubts
from jara.tables.cells import key
from jara.tables.doubts import Alternative, Doubt
from jara.tables.meaning.candidates import MOST_ALONE
from jara.tables.meaning.evidence import FEW, Proof, find_limits
from jara.tables.meaning.layouts import Entry, Layout
from jara.tables.meaning.roles import unused_site_codes
from jara.tables.options import AbundanceOptions
from jara.tables.series import Series
from jara.tables.sums import Sum, find_sums


class RowTotal(NamedTuple):
    column: str  # whose labels name the total and its parts
    found: Sum


def find_row_totals(layout: Layout, entries: Sequence[Entry], series: Sequence[Series]) -> list[RowTotal]:
    """Return the labels whose series are the sum of others'. Rows that the user chose by name are not tried."""
    totals = []
    for column, names in _open_labels(layout, entries).items():
        if len(set(names)) > 2:
            totals += [RowTotal(column, found) for found in find_sums(_by_label(names, entries, series))]
    return totals


def _by_label(names: Sequence[str], entries: Sequence[Entry], series: Sequence[Series]) -> pd.DataFrame:
    """Return the values with a column for each of the entries' ``names``."""
    parts = [
        pd.DataFrame({"name": name, "column": entry.column or "", "year": each.years, "value": each.values})
        for name, entry, each in zip(names, entries, series, strict=True)
    ]
    values = pd.concat(parts).groupby(["column", "year", "name"])["value"].sum(min_count=1)
    return values.unstack()[list(dict.fromkeys(names))]


def row_doubts(
    layout: Layout, entries: Sequence[Entry], series: Sequence[Series], totals: Sequence[RowTotal], has_sites: bool
) -> Iterator[Doubt]:
    """``entries`` and ``series`` are those that are fitted."""
    labels, records, species = _open_labels(layout, entries), layout.records, species_column(layout)
    for column, (total, _, is_sure) in totals[-1:]:
        parts = Alternative(f'The parts, without their total "{total}"', {"where": [f"{column}!={total}"]})
        alone = Alternative(f'Only the total, "{total}"', {"where": [f"{column}={total}"]})
        every = _every(f'"{total}" is a series like the others', column, labels.get(column, []))
        text = f'Is "{total}" the total of other rows?'
        note = possible_total(records.source, column, total)
        yield Doubt(text, parts, (alone,)) if is_sure else Doubt(text, every, (parts, alone), note)
    for column, names in labels.items():
        if len(distinct := list(dict.fromkeys(names))) < 2:
            continue
        each_alone = tuple(
            Alternative(f'Only "{name}"', {"where": [f"{column}={name}"]}) for name in distinct[:MOST_ALONE]
        )
        is_open = column not in records.taken and not any(total.column == column for total in totals)
        if column != species and (limits := _limits_doubt(column, names, entries, series, has_sites)):
            yield limits
        elif column == species:
            yield Doubt("Which species is to be assessed?", _every("All together", column, names), each_alone)
        elif is_open and not (
            has_sites or vocabulary.names_site(column) or all(each.se is not None for each in series)
        ):
            text = f'Is every "{column}" an index of the same population?'
            yield Doubt(text, _every("All are indices of it", column, names), each_alone)
    yield from split_doubts(layout, entries)
    yield from _merger_doubts(layout, has_sites)
    yield from method_doubts(layout, entries, series, may_split=not has_sites)
    if has_sites:
        yield from stop_doubts(layout, entries, series)


def possible_total(source: str, column: str, total: str) -> Note:
    text = '{source}: "{total}" may be the total of other rows, and was fitted beside them.'
    condition, advice = quote(f"{column}!={total}"), "To leave it out, pass --where {condition}."
    return Note(Kind.DOUBT, text, advice=advice, source=source, total=total, condition=condition)


def _limits_doubt(
    column: str, names: list[str], entries: Sequence[Entry], series: Sequence[Series], has_sites: bool
) -> Doubt | None:
    """An estimate and its limits may come as rows. They share a change, but would make it look too certain."""
    if not 2 < len(set(names)) <= FEW:
        return None
    values = _by_label(names, entries, series)
    found = next(find_limits(values, pd.DataFrame(1, values.columns, values.columns)), None)
    if not found or (has_sites and found.proof is not Proof.SURE):
        return None
    rest = [name for name in values if name not in found.columns]
    others = [_every(f"Only {quoted_list(rest)}", column, rest)]
    others += [_every(f'Only "{name}"', column, [name]) for name in found.sources if rest[1:]]
    text, as_read = f"Are {quoted_list(found.columns)} {found.reason}?", _every("Each is a series", column, names)
    return Doubt(text, as_read, tuple(others), is_pressing=True)


def split_doubts(layout: Layout, entries: Sequence[Entry]) -> Iterator[Doubt]:
    """A column that was not headed as a name of series may tell apart only visits, observers or classes of animals."""
    records, series, species = layout.records, layout.labels.series, species_column(layout)
    columns = [each for each in _open_labels(layout, entries) if each != species]
    guessed = [
        each for each in columns if each in series and each not in records.taken and layout.facts[each].distinct > 1
    ]
    if not (guessed and layout.year_column):
        return
    last, as_read = guessed[-1], {"column": [f"series={column}" for column in series]}
    if layout.facts[layout.year_column].distinct == len(records):
        others = [Alternative("They are one series", {"ignore": [last]})]
    elif key(last) not in vocabulary.SERIES and (series[1:] or vocabulary.names_occasion(last)):
        ways = {"max": "take each year's largest", "mean": "take each year's mean", "sum": "add them up"}
        ways = {records.options.repeats: ways[records.options.repeats]} if records.options.repeats else ways
        rest = {"column": [f"series={column}" for column in series if column != last]} if series[1:] else {}
        others = [
            Alternative(f"They are counts of the same place: {words}", rest | {"ignore": [last], "repeats": how})
            for how, words in ways.items()
        ]
    else:
        return
    text = f'Does each "{last}" make a series of its own?'
    yield Doubt(text, Alternative(f"A series for each {quoted_list(series)}", as_read), tuple(others))


def _merger_doubts(layout: Layout, has_sites: bool) -> Iterator[Doubt]:
    """--repeats is for the visits of a year, but would combine numbered sites too."""
    for column in unused_site_codes(layout.records, layout.facts, layout.year_column, layout.labels)[:1]:
        apart = {"column": layout.labels.split_by(column)}
        yield Doubt(
            f'Does each "{column}" make a series of its own?',
            Alternative("Their rows are combined", {"ignore": [column]}),
            (Alternative(f'A series for each "{column}"', apart),),
            # The largest or the mean of several sites is not their total.
            is_pressing=has_sites and layout.records.options.repeats != "sum",
        )


def _open_labels(layout: Layout, entries: Sequence[Entry]) -> dict[str, list[str]]:
    """Each entry's label in each column, less the columns in which the user has chosen rows."""
    records, options = layout.records, layout.records.options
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


def _every(words: str, column: str, names: Sequence[str]) -> Alternative:
    return Alternative(words, {"where": [f"{column}={name}" for name in dict.fromkeys(names)]})
