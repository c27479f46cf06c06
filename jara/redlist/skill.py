"""How well estimates of a change recover the true Red List category."""

import numpy as np
import pandas as pd

from jara.core.intervals import Floats
from jara.redlist.categories import classify
from jara.redlist.rules import Rules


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
