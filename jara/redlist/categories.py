"""From draws of a change to category probabilities, and how well these recover a true category."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from jara.core.intervals import Floats, Integers, Interval
from jara.redlist.rules import Rules

# --- From draws of a change to category probabilities and a likely status.

CATEGORY_NAMES = {
    "LC": "Least Concern",
    "NT": "Near Threatened",
    "VU": "Vulnerable",
    "EN": "Endangered",
    "CR": "Critically Endangered",
    "EW": "Extinct in the Wild",
    "EX": "Extinct",
    "DD": "Data Deficient",
}

# A fall from 100 to 80 computes as −19.999999999999996, and must still reach −20.
ROUNDING = 1e-9


@dataclass(frozen=True)
class Risk:
    """Probabilities are percentages, from LC to CR."""

    change: Interval
    probabilities: dict[str, float]
    status: str
    decline_probability: float

    @property
    def whole_percentages(self) -> dict[str, int]:
        """Rounded to sum to 100: the largest remainders go up, the milder category first on a tie."""
        rounded = {name: round(value) for name, value in self.probabilities.items()}
        if sum(rounded.values()) == 100:
            return rounded
        floors = {name: math.floor(value) for name, value in self.probabilities.items()}
        by_remainder = sorted(floors, key=lambda name: floors[name] - self.probabilities[name])
        raised = by_remainder[: 100 - sum(floors.values())]
        return {name: value + (name in raised) for name, value in floors.items()}


def classify(changes: Floats, rules: Rules) -> Integers:
    """Each change's position in ``rules.categories``. One on a threshold takes the more threatened side."""
    return np.searchsorted(np.array(list(rules.thresholds.values())) + ROUNDING, changes)


def category_of(change: float, rules: Rules) -> str:
    """Return the category, such as "VU", of one change in percent."""
    return rules.categories[int(classify(np.array([change]), rules)[0])]


def assess(changes: Floats, rules: Rules) -> Risk:
    """Summarise draws of a change in percent as R-JARA does: the status is the most probable category."""
    changes = changes.ravel()
    counts = np.bincount(classify(changes, rules), minlength=len(rules.categories))
    shares = {name: int(count) / changes.size * 100 for name, count in zip(rules.categories, counts, strict=True)}
    status = max(shares, key=shares.__getitem__)
    if status == "LC" and shares["LC"] < 50:
        status = rules.weak_least_concern
    return Risk(
        Interval.of(changes, *rules.coverage),
        dict(reversed(shares.items())),
        status,
        float(np.mean(changes < 0) * 100),
    )


# --- How well estimates of a change recover the true Red List category.


def is_threatened(changes: Floats, rules: Rules) -> np.ndarray:
    """Return, for each change in percent, whether it is VU or worse."""
    return classify(changes, rules) <= rules.categories.index("VU")


def roc_curve(estimates: Floats, threatened: np.ndarray) -> pd.DataFrame:
    """Return the ROC curve, a row for each ``cut``, a change in percent.

    ``false_alarms`` and ``true_alarms`` are shares from 0 to 1, when every estimate up to the cut is called threatened.
    """
    cuts = np.concatenate([[-np.inf], np.unique(estimates)])

    def alarms(changes: Floats) -> Floats:
        return np.searchsorted(np.sort(changes), cuts, side="right") / (len(changes) or np.nan)

    rates = {"false_alarms": alarms(estimates[~threatened]), "true_alarms": alarms(estimates[threatened])}
    return pd.DataFrame({"cut": np.maximum(cuts, -100), **rates})


def area_under(curve: pd.DataFrame) -> float:
    """Return the area under a `roc_curve`: the chance that a threatened population gets the lower estimate."""
    return float(np.trapezoid(curve["true_alarms"], curve["false_alarms"]))
