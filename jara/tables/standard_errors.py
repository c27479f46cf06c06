"""Fit a separate table of standard errors to the series."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from jara.errors import InputError
from jara.tables import vocabulary
from jara.tables.cells import key
from jara.tables.layouts import Entry, Layout
from jara.tables.series import Series
from jara.tables.wording import quoted, spans


def attach_errors(series: Sequence[Series], data: Layout, errors: Layout) -> list[Series]:
    """The series with their errors, matched by year, and by name or else position."""
    source, note = errors.records.source, errors.records.note
    partners = _partners([each.name for each in series if each.observed_years.size], data, errors)
    found = {name: errors.series(entry, name) for name, entry in partners.items()}
    if problem := next((each.problem for each in found.values() if each.problem), None):
        raise InputError(problem)
    listed = {year for each in found.values() for year in each.years.tolist()}
    if lacking := {year for each in series for year in each.observed_years.tolist()} - listed:
        raise InputError(
            f"{source} does not list {spans(sorted(lacking))}, where {data.records.source} has observations. "
            "Give both tables the same years; an unknown standard error may be left empty."
        )
    given = {year for each in found.values() for year in each.observed_years.tolist()}
    if extra := given - {year for each in series for year in each.years.tolist()}:
        note(
            f"{source}: the standard errors of {spans(sorted(extra))} have no data beside them, and were left out."
        )
    if any(each.se is not None for each in series):
        note(f"The standard errors in {source} were used in place of those in {data.records.source}.")
    return [dataclasses.replace(each, se=_by_year(found.get(each.name), each.years)) for each in series]


def _by_year(errors: Series | None, years: np.ndarray) -> np.ndarray:
    known = {} if errors is None else dict(zip(errors.years.tolist(), errors.values.tolist(), strict=True))
    return np.array([known.get(year, np.nan) for year in years.tolist()], dtype=float)


def _partners(needed: list[str], data: Layout, errors: Layout) -> dict[str, Entry]:
    source = errors.records.source
    names = [entry.name for entry in data.entries]
    named: dict[str, Entry] = {}
    unclaimed = {entry.name: entry for entry in errors.entries}
    for spell in (str, key, lambda name: vocabulary.error_stem(name) or key(name)):
        spelt = {spell(name): name for name in reversed(unclaimed)}
        for name in names:
            if name not in named and (partner := spelt.pop(name if spell is str else key(name), None)):
                named[name] = unclaimed.pop(partner)
    if all(name in named for name in needed):
        if unclaimed:
            errors.records.note(f"{source}: {quoted(unclaimed)} matched no series, and was left out.")
        return {name: named[name] for name in needed}
    in_order = dict(zip(names, errors.entries, strict=False))
    if len(names) == len(errors.entries) and all(in_order[name] is entry for name, entry in named.items()):
        pairs = [f'"{in_order[name].name}" to "{name}"' for name in needed if name not in named]
        errors.records.note(f"{source} has other names, so it was matched by position: {', '.join(pairs)}.")
        return {name: in_order[name] for name in needed}
    raise InputError(
        f"{source} has no standard errors for {quoted(name for name in needed if name not in named)}: its series "
        f"are {quoted(entry.name for entry in errors.entries)}. Give it the same headings as {data.records.source}."
    )
