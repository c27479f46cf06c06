"""A result as the page shows it. Every number is the result's own."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

import jara
from jara.app.messages import as_prose, for_page
from jara.app.table_view import questions_view
from jara.core.notes import Kind
from jara.redlist.categories import Risk
from jara.results.output import output_of
from jara.trend.kinds import KINDS
from jara.workflows.assess.models.variants import AS_FIT
from jara.workflows.assess.stored import as_rows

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
    return {
        "summary": summary,
        "chances": _chances(result, summary),
        "figure": _of_verdict(result, summary["settings"]) if isinstance(result, jara.Verdict) else _of_fit(result),
        "warnings": [for_page(str(note)) for note in notes if note.kind in PRESSING],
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


def _chances(result: jara.Fit | jara.Verdict, summary: Mapping[str, Any]) -> dict[str, Any] | None:
    """Return the criterion that decides, its category and its whole percentages. None if it has no probabilities."""
    name, found = summary["criterion"], summary
    if isinstance(result, jara.Verdict):
        name = name if name in summary["decided_by"] else summary["decided_by"][0]
        found = summary["criteria"][name]
    if not (found["period"] and found["probabilities"]):
        return None
    shares = Risk(result.change, found["probabilities"], found["status"], 0).whole_percentages
    return {"criterion": name, "status": found["status"], "shares": shares}


def _of_verdict(verdict: jara.Verdict, settings: Mapping[str, Any]) -> dict[str, Any]:
    shown = verdict.__exhibits__()
    # The trajectory also has the years of the other criteria.
    years = [*verdict.period, *shown.trajectory["year"][~shown.trajectory["extrapolated"]]]
    table = shown.trajectory[shown.trajectory["year"].between(min(years), max(years))]
    is_plain_sum = KINDS[settings["model"]].has_sites and not settings["subpopulations"]
    return _figure(shown.units, table, _totals(verdict.data) if is_plain_sum else shown.points, is_plain_sum)


def _of_fit(fit: jara.Fit) -> dict[str, Any]:
    kind, rows = KINDS[fit.settings.model], fit.trajectories.query("name == 'global'")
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
    totals, is_whole = counts.sum(axis=1, min_count=1), counts.notna().all(axis=1)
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
