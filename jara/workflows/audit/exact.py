"""Comparisons that leave no room for chance."""

from collections.abc import Iterator, Mapping

import numpy as np

from jara.engines.jags.trend import jags_data
from jara.results.assessment import risk_summary
from jara.trend.posterior import Posterior
from jara.workflows.audit import rounding
from jara.workflows.audit.checks import Check, compare_numbers, compare_table
from jara.workflows.audit.references import Reference
from jara.workflows.audit.versions import Tables

# What a table holds whatever the draws were.
FIXED_COLUMNS = {"Fits": ["name", "year", "obs", "retro.peels"], "Trajectories": ["name", "yr", "Type", "estimation"]}


def compare_inputs(reference: Reference, posterior: Posterior, tables: Tables) -> Iterator[Check]:
    """Yield checks of the data, years and window, which must agree whether or not the seed is known."""
    for kind, columns in FIXED_COLUMNS.items():
        if kind in reference.tables:
            yield from compare_table(kind, reference.tables[kind], tables[kind], columns)
    prepared = posterior.prepared
    ours, cells = jags_data(prepared.model), [f"{name} {year}" for year in prepared.years for name in prepared.series]
    for name, values in reference.jags_data.items():
        refitted, places = (
            np.asarray(ours[name], float),
            cells if name in ("y", "SE2") else prepared.series if name == "ceiling" else (),
        )
        if name == "SE2" and refitted.shape == values.shape:
            refitted = np.where(np.isnan(values), np.nan, refitted)
        yield compare_numbers(f"Data given to JAGS: {name}", values, refitted, places)
    if reference.population is not None and len(reference.population) == len(posterior.prepared.years):
        changes = posterior.window.change(reference.population)
        yield compare_numbers(
            "Change from the saved trajectories", reference.tables["Posteriors"]["pop.change"], changes
        )


def compare_draw_for_draw(reference: Reference, posterior: Posterior, tables: Tables, rounded: bool) -> Iterator[Check]:
    """Yield a check of each column that depends on the draws, and of summary.json if the reference has one.

    ``rounded`` says that either side's draws have only six digits.
    """
    for kind, theirs in reference.tables.items():
        skipped = {"assessment", "scenario", *FIXED_COLUMNS.get(kind, ())}
        columns = [name for name in dict.fromkeys([*tables[kind], *theirs]) if name not in skipped]
        is_alike = len(theirs) == len(tables[kind])
        tolerances = rounding.table_tolerances(kind, theirs, tables[kind]) if rounded and is_alike else None
        if is_alike or kind not in FIXED_COLUMNS:
            yield from compare_table(kind, theirs, tables[kind], columns, tolerances)
    if reference.summary:
        summary = risk_summary(posterior.risk, posterior.settings)
        ours: dict[str, Mapping[str, object]] = {"change": summary["change"], "probabilities": summary["probabilities"]}
        allowed = {}
        if rounded:
            crossing = rounding.probability_tolerance(posterior.change, posterior.settings)
            allowed["change"] = rounding.change_tolerances(reference.summary.get("change", {}), ours["change"])
            allowed["probabilities"] = np.full(len(ours["probabilities"]), crossing)
        for key, figures in ours.items():
            stated = [reference.summary.get(key, {}).get(name) for name in figures]
            yield compare_numbers(
                f"summary.json: {key}", stated, list(figures.values()), list(figures), allowed.get(key)
            )
        status = reference.summary.get("status")
        yield Check("summary.json: status", status == summary["status"], "", status, summary["status"])
