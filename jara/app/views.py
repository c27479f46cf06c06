"""A table and a result as the page shows them."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

import jara
from jara.app.controls import ROLES
from jara.app.messages import as_prose, for_page
from jara.assessment.population import AS_FIT
from jara.assessment.storage import as_rows
from jara.core.errors import Kind
from jara.core.questions import Question
from jara.redlist.categories import Risk
from jara.results.saving import output_of
from jara.tables.abundance import AbundanceReader, take_series
from jara.tables.cells import as_text
from jara.tables.description import IGNORED, column_roles
from jara.tables.layout.extraction import Extractor
from jara.tables.layout.label_columns import ROLES as KNOWN_ROLES
from jara.tables.layout.layouts import Layout
from jara.tables.layout.records import Records
from jara.tables.options import AbundanceOptions
from jara.tables.series import MOST_SERIES
from jara.trend.kinds import KINDS

# --- A table as the page shows it: its first rows, each column's role and plot, its series and the open questions.

FIRST_ROWS = 5
# Small plots are sent for this many columns and series, each with at most this many points.
MOST_PLOTS, MOST_POINTS = 500, 200
MOST_SERIES_OF_A_READING = 12
NAMING = ("id", "site", "species", "population")


def table_view(file: str, reader: AbundanceReader | None, check: jara.TableCheck | None) -> dict[str, Any]:
    """Return what the page shows of a file, as far as it was read.

    ``reader`` is None if the file could not be opened, and ``check`` if it was refused.
    """
    view: dict[str, Any] = {"rows": 0, "columns": [], "series": [], "questions": [], "notes": [], "left_out": []}
    if reader is not None:
        options = reader.options
        roles = None
        if layout := reader.first_layout:
            roles = column_roles(layout)
            view["series"] = _series(layout, options, check)
        # With the columns that are left out, and with all the rows if the choice among them may be at fault.
        whole = replace(options, column=(), ignore=(), where=() if roles is None else options.where)
        with suppress(jara.InputError):
            records = Records(reader.grid, whole)
            view |= {"rows": len(records), "columns": _columns(records, roles)}
    if check is not None:
        view |= {
            "years": check.data.index[[0, -1]],
            "left_out": list(map(as_prose, check.left_out)),
            "notes": [for_page(_without_name(file, note)) for note in check.warnings],
            "questions": questions_view(check.questions),
        }
    return view | {"roles": {role: words for role, words in ROLES.items() if role in (*KNOWN_ROLES, IGNORED)}}


def questions_view(questions: Iterable[Question]) -> list[dict[str, Any]]:
    """Return each question with its readings: their words, the keywords that choose them, and what they give."""
    return [
        {
            "text": question.title,
            "readings": [
                {
                    "words": each.words,
                    "keywords": each.keywords,
                    "change": each.change,
                    "category": each.category,
                    "years": [] if each.data is None else each.data.index,
                    "series": [] if each.data is None else each.data.T.to_numpy()[:MOST_SERIES_OF_A_READING],
                    "trend": None if each.trend is None else _plot(each.trend.index.to_numpy(), each.trend.to_numpy()),
                }
                for each in question.readings
            ],
        }
        for question in questions
    ]


def _without_name(file: str, note: str) -> str:
    """The file's name stands above its notes."""
    rest = note.removeprefix(f"{file}: ").removeprefix(f"{file}, ")
    return note if rest == note else rest[:1].upper() + rest[1:]


def _series(layout: Layout, options: AbundanceOptions, check: jara.TableCheck | None) -> list[dict[str, Any]]:
    """Return all the series, so that one that is not in use can be chosen. Of too many for a fit, none is in use."""
    used = layout.entries if len(layout.entries) <= MOST_SERIES else []
    with suppress(jara.InputError):
        used = layout.pick(options.series, "--series") or used
    in_use = {
        entry.name for entry in used if check is None or entry.name in check.data or entry.short_name in check.data
    }
    plots = {}
    with suppress(jara.InputError):
        plotted = sorted(layout.entries, key=lambda entry: entry.name not in in_use)[:MOST_PLOTS]
        for series in take_series(Extractor(layout, options), plotted, options):
            plots[series.name] = _plot(series.years, series.values)
    return [
        {"name": entry.name, "species": entry.owner.species, "used": entry.name in in_use, **plots.get(entry.name, {})}
        for entry in layout.entries
    ]


def _columns(records: Records, roles: pd.DataFrame | None) -> list[dict[str, Any]]:
    """A column that the reader does not list is one of the years across the top."""
    known = {} if roles is None else {row["heading"]: row for row in roles.to_dict("records")}
    years = None
    for heading in (heading for heading in records.listed if known.get(heading, {}).get("role") == "year"):
        with suppress(jara.InputError):
            years = records.years(heading)
    columns = []
    for position, heading in enumerate(records.listed):
        found = known.get(heading, {"role": "unknown" if roles is None else "one year"})
        column = {
            "heading": heading,
            "role": found["role"],
            "reason": as_prose(reason) if isinstance(reason := found.get("reason"), str) else "",
            "cells": list(map(as_text, records.cells(heading)[:FIRST_ROWS])),
        }
        content = _content(records, heading, found["role"], years) if position < MOST_PLOTS else {}
        # The reader takes an empty column for a series, and then leaves it out.
        if found["role"] == "value" and "y" in content and not content["y"].size:
            column["role"] = IGNORED
        columns.append(column | content)
    return columns


def _content(records: Records, heading: str, role: str, years: np.ndarray | None) -> dict[str, Any]:
    """Return a column's numbers against the years, or else against its rows; for names, how many it holds."""
    if role not in NAMING:
        with suppress(jara.InputError):
            values = records.numbers(heading)
            return _plot(np.arange(len(values)) if years is None else years, values)
    return {"distinct": len(records.distinct(heading))}


def _plot(x: np.ndarray, y: np.ndarray) -> dict[str, np.ndarray]:
    rows = np.flatnonzero(np.isfinite(y))
    rows = rows[np.argsort(x[rows], kind="stable")]
    rows = rows[np.linspace(0, len(rows) - 1, min(len(rows), MOST_POINTS)).astype(int)]
    return {"x": x[rows], "y": y[rows]}


# --- A result as the page shows it. Every number is the result's own.

# These bear on how far to trust the verdict, or on what was just typed. The other notes are folded away.
PRESSING = (Kind.DOUBT, Kind.NOT_CONVERGED, Kind.NARROW_INTERVAL, Kind.NO_EFFECT)
PARTIAL = "Count, with sites missing"


def verdict_view(result: jara.Fit | jara.Verdict) -> dict[str, Any]:
    """Return the result's summary, with its figure, its notes in the page's words, and its further tables."""
    summary: dict[str, Any] = dict(result.summary())
    output = output_of(result)
    # The command is to give the download, which has the sensitivity table.
    summary["command"] = summary["command"].replace(" --no-sensitivity", "")
    notes = dict.fromkeys([*output.doubts, *output.notes])
    # The table's own questions have a screen to themselves.
    asked = [question.sentence for question in output.questions if not question.is_rough]
    view = result.__view__() if isinstance(result, jara.Verdict) else None
    return {
        "summary": summary,
        "undecided": view.undecided if view else "",
        "pointer": view.pointer_to_d if view else "",
        "chances": _chances(result),
        "figure": _of_verdict(result, summary["settings"]) if isinstance(result, jara.Verdict) else _of_fit(result),
        "warnings": [for_page(str(each)) for each in (*asked, *(note for note in notes if note.kind in PRESSING))],
        "notes": [for_page(str(note)) for note in notes if note.kind not in PRESSING],
        "convergence": summary["convergence"] and as_prose(summary["convergence"]["verdict"]),
        "questions": questions_view(output.questions),
    }


def variants_view(verdict: jara.Verdict) -> dict[str, Any]:
    """Return the sensitivity table, and the paragraph with its sentence about that."""
    rows = verdict.summary()["sensitivity"] or []
    for row in rows:
        row["variant"] = "The conventions of R-JARA" if row["variant"] == AS_FIT.name else as_prose(str(row["variant"]))
    return {"rows": rows, "paragraph": verdict.text}


def _chances(result: jara.Fit | jara.Verdict) -> dict[str, Any] | None:
    """Return the criterion that decides, its category and its whole percentages. None if it has no probabilities."""
    if isinstance(result, jara.Fit):
        shares = Risk(result.change, result.probabilities, result.status, 0).whole_percentages
        return {"criterion": result.settings.criterion, "status": result.status, "shares": shares}
    if chances := result.__view__().chances:
        return {"criterion": chances.criterion, "status": chances.status, "shares": chances.whole_percentages}
    return None


def _of_verdict(verdict: jara.Verdict, settings: Mapping[str, Any]) -> dict[str, Any]:
    shown = verdict.__view__()
    # The trajectory also has the years of the other criteria.
    years = [*verdict.period, *shown.trajectory["year"][~shown.trajectory["extrapolated"]]]
    table = shown.trajectory[shown.trajectory["year"].between(min(years), max(years))]
    is_plain_sum = KINDS[settings["model"]].has_sites and not settings["subpopulations"]
    points = _totals(verdict.data) if is_plain_sum else shown.record.fitted.points
    return _figure(shown.record.model_in_words.units, table, points, is_plain_sum)


def _of_fit(fit: jara.Fit) -> dict[str, Any]:
    kind = KINDS[fit.settings.model]
    rows = fit.trajectories.query("name == 'global'")
    columns = {"yr": "year", "mu": "median", "lci": "lower", "uci": "upper"}
    table = rows[list(columns)].rename(columns=columns).assign(extrapolated=rows["estimation"] != "fit")
    if kind.resamples:
        points = pd.DataFrame()
    elif kind.has_sites:
        points = _totals(fit.data)
    else:
        points = fit.dfidx(scale_q=True)[1].pivot_table("obs", "year", "name", sort=False)
    return _figure(kind.units, table, points, kind.has_sites)


def _totals(counts: pd.DataFrame) -> pd.DataFrame:
    """Return each year's sum, in one column if every site was counted and in another if not."""
    counts = counts.loc[:, (counts > 0).any()]
    totals = counts.sum(axis=1, min_count=1)
    is_whole = counts.notna().all(axis=1)
    return pd.DataFrame({"Total count": totals.where(is_whole), PARTIAL: totals.mask(is_whole)})


def _figure(units: str, trajectory: pd.DataFrame, points: pd.DataFrame, are_totals: bool) -> dict[str, Any]:
    """``points`` are the data on the trajectory's scale, by year."""
    observed = {name: values.dropna() for name, values in points.items()}
    return {
        "units": units,
        "rows": as_rows(trajectory),
        "points": [
            {"name": name, "year": values.index, "value": values, "partial": are_totals and name == PARTIAL}
            for name, values in observed.items()
            if len(values)
        ],
    }
