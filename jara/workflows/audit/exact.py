"""Comparisons that leave no room for chance."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from jara.engines.jags.trend import jags_data
from jara.trend.result import Fit
from jara.workflows.audit.checks import Check, compare_numbers, compare_table
from jara.workflows.audit.references import Reference

# What a table holds whatever the draws were.
FIXED_COLUMNS = {"Fits": ["name", "year", "obs", "retro.peels"], "Trajectories": ["name", "yr", "Type", "estimation"]}


def compare_inputs(reference: Reference, fit: Fit, tables: dict[str, pd.DataFrame]) -> Iterator[Check]:
    """The data, years and window, which must agree whether or not the seed is known."""
    for kind, columns in FIXED_COLUMNS.items():
        if kind in reference.tables:
            yield from compare_table(kind, reference.tables[kind], tables[kind], columns)
    prepared = fit._posterior.prepared
    ours, cells = jags_data(prepared.model), [f"{name} {year}" for year in prepared.years for name in prepared.series]
    for name, values in reference.jags_data.items():
        own, places = (
            np.asarray(ours[name], float),
            cells if name in ("y", "SE2") else prepared.series if name == "ceiling" else (),
        )
        if name == "SE2" and own.shape == values.shape:
            own = np.where(np.isnan(values), np.nan, own)
        yield compare_numbers(f"Data given to JAGS: {name}", values, own, places)
    if reference.population is not None and len(reference.population) == len(fit._posterior.prepared.years):
        changes = fit._posterior.window.change(reference.population)
        yield compare_numbers(
            "Change from the saved trajectories", reference.tables["Posteriors"]["pop.change"], changes
        )


def compare_draw_for_draw(reference: Reference, fit: Fit, tables: dict[str, pd.DataFrame]) -> Iterator[Check]:
    for kind, theirs in reference.tables.items():
        skipped = {"assessment", "scenario", *FIXED_COLUMNS.get(kind, ())}
        columns = [name for name in dict.fromkeys([*tables[kind], *theirs]) if name not in skipped]
        if kind not in FIXED_COLUMNS or len(theirs) == len(tables[kind]):
            yield from compare_table(kind, theirs, tables[kind], columns)
    if reference.summary:
        for key in ("change", "probabilities"):
            stated, ours = reference.summary.get(key, {}), fit.summary()[key]
            yield compare_numbers(
                f"summary.json: {key}", [stated.get(name) for name in ours], list(ours.values()), list(ours)
            )
        status = reference.summary.get("status")
        yield Check("summary.json: status", status == fit.status, "", status, fit.status)
