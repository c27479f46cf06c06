"""Doubts about a break in a series: its method changes, its rows stop, or it goes on under another name."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from jara.core.notes import Kind, Note
from jara.core.wording import quoted_list
from jara.tables import vocabulary
from jara.tables.absences import has_other_species, stopped_sites
from jara.tables.cells import key, words
from jara.tables.doubts import Alternative, Doubt
from jara.tables.meaning.layouts import Entry, Layout
from jara.tables.meaning.years import read_years
from jara.tables.options import AbundanceOptions
from jara.tables.series import Series
from jara.tables.sums import FEWEST_ROWS

MOST_METHODS = 4
# A step is a jump if it lies this many median deviations from the series' usual step: four standard deviations.
JUMP = 6


def method_doubts(
    layout: Layout, entries: Sequence[Entry], series: Sequence[Series], may_split: bool
) -> Iterator[Doubt]:
    """Yield a doubt for each unused column of text that may mark a change of method or unit within a series.

    Indices ``may_split`` there, since each has its own scale. A site that was split would be counted twice.
    """
    records, used = layout.records, {*layout.measured, *layout.labels.columns, *layout.records.directed.filters}
    if layout.year_column is None:
        return
    for column, facts in layout.facts.items():
        if column in used or not facts.is_prose or not 1 < facts.distinct <= MOST_METHODS:
            continue
        if key(column) in vocabulary.REMARKS or None in records.text(column):
            continue
        methods, years = np.array(records.labels(column)), read_years(records, layout.year_column)
        changed = [
            each.name
            for entry, each in zip(entries, series, strict=True)
            if len(set(methods[entry.rows])) > 1
            and (
                vocabulary.names_method(column)
                or _jumps(each, dict(zip(years[entry.rows], methods[entry.rows], strict=True)))
            )
        ]
        if not changed:
            continue
        conditions = {name: f"{column}={name}" for name in dict.fromkeys(records.labels(column))}
        others = [Alternative(f'Only "{name}"', {"where": [each]}) for name, each in conditions.items()]
        if may_split:
            others.insert(0, Alternative(f'A series for each "{column}"', {"column": layout.labels.split_by(column)}))
        text = '{source}: "{column}" changes within {series:names}, whose values were taken as comparable.'
        advice = "If they are not, keep one kind with --where."
        yield Doubt(
            f'Are values with a different "{column}" comparable?',
            Alternative("They are comparable", {"where": list(conditions.values())}),
            tuple(others),
            Note(Kind.ASSUMED, text, advice=advice, source=records.source, column=column, series=changed),
        )


def _jumps(series: Series, methods: dict[int, str]) -> bool:
    """Whether the method, given by year, changes once, and the values jump just then."""
    order = [each for each in np.argsort(series.years) if series.values[each] > 0]
    changes = np.array([methods[before] != methods[after] for before, after in pairwise(series.years[order])])
    if len(order) < 2 * FEWEST_ROWS or changes.sum() != 1:
        return False
    steps = np.diff(np.log(series.values[order]))
    deviations = np.abs(steps - np.median(steps))
    return bool(deviations[changes][0] > JUMP * np.median(deviations))


def stop_doubts(layout: Layout, entries: Sequence[Entry], series: Sequence[Series]) -> Iterator[Doubt]:
    """Yield the doubt about the sites of a census whose counts end before the others' do."""
    source, options = layout.records.source, layout.records.options
    if (
        isinstance(options, AbundanceOptions)
        and not (options.absent or has_other_species(layout) or _renamed(series))
        and (stopped := stopped_sites(layout, entries, series))
    ):
        text = "{source}: the rows of {sites:names} stop early, and the later years were taken as unobserved."
        yield Doubt(
            f"The rows of {quoted_list(stopped)} stop early. Were there none left to count?",
            Alternative("A year with no row was not counted", {"absent": "missing"}),
            (Alternative("A year with no row is a count of zero", {"absent": "zero"}),),
            Note(Kind.ASSUMED, text, advice="If they are zeros, pass --absent zero.", source=source, sites=stopped),
        )


def note_renamed(layout: Layout, series: Sequence[Series]) -> None:
    """No option joins two sites, so this is a warning and not a question."""
    text = '{source}: "{old}" ends before "{new}" starts. If they are one site, it is counted twice: give it one name.'
    for old, new in _renamed(series):
        layout.records.note(Kind.DOUBT, text, old=old, new=new)


def _renamed(series: Sequence[Series]) -> list[tuple[str, str]]:
    """Pairs such as Dassen and Dassen Island: one name begins with the other, and one ends before the other starts."""
    named = {tuple(words(each.name)): each for each in series if each.observed_years.size}
    pairs = [
        sorted((named[name[:length]], each), key=lambda site: site.observed_years.min())
        for name, each in named.items()
        for length in range(1, len(name))
        if name[:length] in named
    ]
    return [(old.name, new.name) for old, new in pairs if old.observed_years.max() < new.observed_years.min()]
