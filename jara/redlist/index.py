"""The Red List Index, of one group or of several."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from jara.core.intervals import Floats, Integers

# --- The Red List Index.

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


# --- One Red List Index from groups that were assessed in different years (Butchart et al. 2010).

GROUP_REPLICATES = 1000
QUANTILES = (0.5, 0.05, 0.95)
SLOPE_SPREAD = 0.6  # of an extrapolated slope, as a share of it
YEARS_BEFORE = 10
BLUR = 2  # each year's value may be that of a year this near


class Group(NamedTuple):
    """Species that were assessed together, such as all the birds. ``deficient`` counts the Data Deficient ones."""

    years: Integers  # of its assessments
    weights: Floats  # (species, years), without the Data Deficient
    deficient: int

    def replicates(self, random: np.random.Generator) -> Floats:
        """Return the index as (replicates, years). Each Data Deficient species takes the weights of another."""
        histories, counts = np.unique(self.weights, axis=0, return_counts=True)
        lent = random.multinomial(self.deficient, counts / counts.sum(), GROUP_REPLICATES)
        return 1 - (counts + lent) @ histories / (WEIGHTS["EX"] * (counts.sum() + self.deficient))


def interpolated(years: Integers, assessed: Integers, indices: Floats) -> Floats:
    """Return ``indices``, whose last axis is the ``assessed`` years, at ``years``: linear between, level beyond."""
    return indices @ np.array([np.interp(years, assessed, unit) for unit in np.eye(len(assessed))])


def aggregate(groups: Sequence[Group], random: np.random.Generator) -> tuple[Integers, Floats]:
    """Return the years, and the groups' unweighted mean as (replicates, years). Each needs two assessments."""
    first = max(group.years[0] for group in groups) - YEARS_BEFORE
    last = max(group.years[-1] for group in groups)
    wider = np.arange(first - BLUR, last + BLUR + 1)
    total = np.zeros((GROUP_REPLICATES, last - first + 1))
    for group in groups:
        indices = group.replicates(random)
        values = interpolated(wider, group.years, indices)
        for end, beyond in ((0, np.minimum(wider - group.years[0], 0)), (-1, np.maximum(wider - group.years[-1], 0))):
            slope = np.diff(indices)[:, end] / np.diff(group.years)[end]
            values += random.normal(slope, SLOPE_SPREAD * np.abs(slope))[:, None] * beyond
        nearby_years = np.arange(total.shape[1]) + random.integers(2 * BLUR + 1, size=total.shape)
        total += np.take_along_axis(values.clip(0, 1), nearby_years, axis=1)
    return wider[BLUR:-BLUR], total / len(groups)
