"""How far a figure can move when the draws behind it have only the six digits that the JAGS program writes."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from jara.core.intervals import Floats
from jara.redlist.rules import Rules
from jara.workflows.audit.checks import as_numbers

# Each draw is within 5e-6 of itself, relative, and a figure may come of several.
TOLERANCE = 1e-4
# Where two intervals are equally narrow to six digits, either may be taken as the narrowest. They lie within this
# share of their width of each other.
TIED_SHIFT = 0.1
LIMITS = (("lci", "uci"), ("lpp", "upp"), ("lower", "upper"))
# One step in the last place that R-JARA's table keeps, by table or by column.
LAST_PLACE = {"Estimates": 1e-4, "Geweke.p": 1e-3, "Heidelberger.p": 1e-3, "GoodnessFit": 0.1}

STATEMENT = (
    f"The JAGS program writes its draws to six digits, so every number was compared with the reference's to a relative "
    f"tolerance of {TOLERANCE:g}, or to its last printed place. An interval as narrow as the reference's could lie a "
    "little to one side of it."
)


def table_tolerances(kind: str, theirs: pd.DataFrame, ours: pd.DataFrame) -> dict[str, Floats]:
    """Return the absolute tolerance of each value, by column, for two of R-JARA's tables of the same length."""
    columns = {name: as_numbers(theirs[name]) for name in theirs.columns.intersection(ours.columns)}
    tolerances = {}
    for name, values in columns.items():
        if name == "pop.change":
            tolerances[name] = _of_change(values)
        elif kind == "Posteriors" or name == "residual":
            # These are logarithms of ratios.
            tolerances[name] = np.full(len(values), TOLERANCE)
        else:
            tolerances[name] = TOLERANCE * np.abs(values) + 1.001 * LAST_PLACE.get(name, LAST_PLACE.get(kind, 1e-12))
    return _allowing_ties(tolerances, columns, {name: as_numbers(ours[name]) for name in columns})


def change_tolerances(theirs: Mapping[str, object], ours: Mapping[str, object]) -> Floats:
    """Return the tolerances, in points, of a change's median and limits, in the order of ``ours``."""
    stated, refitted = ({name: as_numbers(each.get(name)) for name in ours} for each in (theirs, ours))
    tolerances = {name: _of_change(value) for name, value in stated.items()}
    return np.concatenate(list(_allowing_ties(tolerances, stated, refitted).values()))


def probability_tolerance(changes: Floats, rules: Rules) -> float:
    """Return the percentage of the draws of the change that are near enough to a threshold to have crossed it."""
    thresholds = np.array(list(rules.thresholds.values()))
    is_near = np.abs(changes - thresholds[:, None]) <= _of_change(changes)
    return 100 * float(is_near.any(axis=0).mean()) + 1e-9


def _of_change(percent: Floats) -> Floats:
    """It is the ratio of the last year's abundance to the first's that has six digits."""
    return TOLERANCE * np.abs(100 + percent) + 1e-9


def _allowing_ties(
    tolerances: dict[str, Floats], theirs: Mapping[str, Floats], ours: Mapping[str, Floats]
) -> dict[str, Floats]:
    for lower, upper in (pair for pair in LIMITS if set(pair) <= tolerances.keys()):
        width = theirs[upper] - theirs[lower]
        is_tied = np.abs(ours[upper] - ours[lower] - width) <= tolerances[lower] + tolerances[upper]
        shift = np.where(is_tied, TIED_SHIFT * width, 0)
        tolerances = tolerances | {lower: tolerances[lower] + shift, upper: tolerances[upper] + shift}
    return tolerances
