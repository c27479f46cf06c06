"""How well estimates of a change recover the true Red List category."""

import numpy as np
import pandas as pd

from jara.core.intervals import Floats
from jara.redlist.categories import classify
from jara.redlist.rules import Rules


def is_threatened(changes: Floats, rules: Rules) -> np.ndarray:
    return classify(changes, rules) <= rules.categories.index("VU")


def roc_curve(estimates: Floats, threatened: np.ndarray) -> pd.DataFrame:
    """The rates of false and true alarms when every estimate up to ``cut`` is called threatened."""
    cuts = np.concatenate([[-np.inf], np.unique(estimates)])

    def alarms(own: Floats) -> Floats:
        return np.searchsorted(np.sort(own), cuts, side="right") / (len(own) or np.nan)

    rates = {"false_alarms": alarms(estimates[~threatened]), "true_alarms": alarms(estimates[threatened])}
    return pd.DataFrame({"cut": np.maximum(cuts, -100), **rates})


def area_under(curve: pd.DataFrame) -> float:
    """The chance that a threatened population gets a lower estimate than an unthreatened one."""
    return float(np.trapezoid(curve["true_alarms"], curve["false_alarms"]))
