"""The Red List Index."""

import numpy as np

from jara.core.intervals import Floats

WEIGHTS = {"LC": 0, "NT": 1, "VU": 2, "EN": 3, "CR": 4, "RE": 5, "EW": 5, "EX": 5}
REPLICATES = 10_000


def red_list_index(weights: Floats) -> float:
    """1 when every species is Least Concern, 0 when all are extinct, and NaN when there are none."""
    return float(1 - weights.mean() / WEIGHTS["EX"]) if weights.size else np.nan


def deficiency_bounds(weights: Floats, deficient: int) -> tuple[float, float]:
    """The index if the Data Deficient species were all CR, and if they were all LC."""
    lower, upper = (red_list_index(np.append(weights, [WEIGHTS[name]] * deficient)) for name in ("CR", "LC"))
    return lower, upper


def hindsight_range(weights: Floats, random: np.random.Generator) -> tuple[float, float]:
    """The index's range when each species is as likely to be one category out, either way, as right."""
    totals = np.zeros(REPLICATES)
    for weight, count in zip(*np.unique(weights, return_counts=True), strict=True):
        moved = np.clip(weight + np.array([-1, 0, 1]), 0, WEIGHTS["EX"])
        totals += random.multinomial(count, [1 / 3] * 3, REPLICATES) @ moved
    indices = 1 - totals / (WEIGHTS["EX"] * (weights.size or np.nan))
    return float(indices.min()), float(indices.max())
