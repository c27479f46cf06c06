"""The values that --omit leaves out, and those that --keep says are right."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from jara.core.commands import quote
from jara.core.errors import InputError, Kind, suggestion
from jara.core.wording import quoted, quoted_list, year_ranges
from jara.tables.cells import as_text, key
from jara.tables.layout.layouts import Entry, Layout
from jara.tables.layout.left_out import the_years
from jara.tables.options import AbundanceOptions, Cells
from jara.tables.series import Series


class NamedCells:
    """Finds the cells among the series in use, refuses what names none, and records both options for the report."""

    def __init__(
        self, layout: Layout, entries: Sequence[Entry], series: Sequence[Series], options: AbundanceOptions
    ) -> None:
        self._layout = layout
        self._entries = entries
        self._series = {entry.name: each for entry, each in zip(entries, series, strict=True)}
        self._omitted, omitted_words = self._find("--omit", options.omit)
        self._kept, kept_words = self._find("--keep", options.keep)
        for name, years in self._omitted.items():
            if both := years & self._kept[name]:
                raise InputError(f"--omit and --keep both name {quoted(name)} in {year_ranges(both)}. Drop one.")
        layout.records.omitted.rows += omitted_words
        if kept_words:
            layout.records.note(Kind.AS_ASKED, "Taken as right, as asked: {cells}.", cells="; ".join(kept_words))

    def applied(self, entry: Entry, series: Series) -> Series:
        """Return the entry's series without its omitted values, and with its ``kept`` years."""
        series = series.without(self._omitted[entry.name])
        return replace(series, kept=frozenset(years)) if (years := self._kept[entry.name]) else series

    def _find(self, flag: str, texts: Sequence[str]) -> tuple[defaultdict[str, set[int]], list[str]]:
        """Return the observed years that the texts name, by entry; and the same in a few words for each text."""
        found: defaultdict[str, set[int]] = defaultdict(set)
        words = []
        for text in dict.fromkeys(texts):
            cells = Cells.of(text)
            given = f"{flag} {quote(text)}"
            entries = self._entries if cells.series is None else self._entries_named(cells.series, given)
            if not entries:
                continue
            observed = {entry.name: set(self._series[entry.name].observed_years.tolist()) for entry in entries}
            # A series with a bad cell is refused for that, and its years may be unknown.
            if not any(self._series[name].problem for name in observed):
                self._check_years(cells, set().union(*observed.values()), given)
            wanted = cells.years
            for name, years in observed.items():
                found[name] |= years & wanted
            words.append(_in_words(cells))
        return found, words

    def _entries_named(self, name: str, given: str) -> list[Entry]:
        """Return none for a name that the file has, but that other options have left out."""
        # A fit shows a series under its short name, which may also be a part of other series' names.
        shown = [entry for entry in self._entries if entry.short_name == name]
        in_use = replace(self._layout, entries=list(self._entries))
        if entries := shown if len(shown) == 1 else in_use.named(name):
            return entries
        records = self._layout.records
        columns = [*self._layout.labels.columns, *records.directed.filters]
        labels = [as_text(cell) for column in columns for cell in pd.unique(records.directed.cells[column])]
        if self._layout.named(name) or key(name) in map(key, [*records.listed, *labels]):
            records.note(Kind.NO_EFFECT, "{given} has no effect: {name:quoted} is not fitted.", given=given, name=name)
            return []
        known = [entry.name for entry in self._entries]
        raise InputError(
            f"{given}: {records.source} has no series {quoted(name)}.{suggestion(name, known)} "
            f"It has {quoted_list(known)}."
        )

    def _check_years(self, cells: Cells, observed: set[int], given: str) -> None:
        for span in cells.spans:
            if observed.isdisjoint(span):
                subject = self._layout.records.source if cells.series is None else quoted(cells.series)
                others = f" It has values in {year_ranges(observed)}." if observed else ""
                raise InputError(f"{given}: {subject} has no value in {year_ranges(span)}.{others}")


def _in_words(cells: Cells) -> str:
    if cells.series is not None:
        return f"{quoted(cells.series)} in {year_ranges(cells.years)}"
    return the_years(cells.years)[0]
