"""The conventional comparison: a negative-binomial GAM with a smooth of year, and gear and region effects."""

import warnings
from typing import Any

import numpy as np
import pandas as pd
from scipy import optimize, special
from statsmodels.gam.api import BSplines, GLMGam
from statsmodels.genmod.families import NegativeBinomial
from statsmodels.tools.sm_exceptions import PerfectSeparationError

from jara.core.errors import FitError
from jara.core.intervals import Interval

MOST_SPLINES = 10
FEWEST_YEARS = 6
PENALTIES = np.logspace(1, -5, 7)


def gam_change(rows: pd.DataFrame, period: tuple[int, int], credibility: float) -> Interval:
    """The change in percent, with its confidence interval. The smoothness is that with the lowest AIC."""
    # The effect of a region with no catch would be −∞, and its rows would then count for nothing.
    rows = rows[rows.groupby("region")["catch"].transform("sum") > 0]
    year = rows["year"].to_numpy()
    years = rows["year"].nunique()
    if years < FEWEST_YEARS or not year.min() <= period[0] < period[1] <= year.max():
        raise FitError("Too few years for a GAM of this period.")

    def scaled(values: Any) -> np.ndarray:
        return (np.asarray(values)[:, None] - year.min()) / np.ptp(year)

    size = min(MOST_SPLINES, years - 2)
    smooth = BSplines(scaled(year), df=[size], degree=[3], knot_kwds=[{"spacing": "equal"}])
    effects = pd.get_dummies(rows[["gear", "region"]], drop_first=True, dtype=float).assign(intercept=1.0)
    catch = rows["catch"].to_numpy(dtype=float)
    offset = np.log(rows["effort"] / rows["effort"].mean()).to_numpy()

    def fit(penalty: float, inverse_size: float, start: Any = None) -> Any:
        family = NegativeBinomial(alpha=inverse_size)
        model = GLMGam(catch, effects.to_numpy(), smoother=smooth, alpha=penalty, family=family, offset=offset)
        return model.fit(start_params=start, tol=1e-5)

    try:
        # Failure shows in the result, which is checked below.
        with warnings.catch_warnings(action="ignore"):
            pilot = fit(PENALTIES[-2], 0.5)
            inverse_size = _inverse_size(catch, pilot.mu)
            best = min((fit(penalty, inverse_size, pilot.params) for penalty in PENALTIES), key=lambda each: each.aic)
            contrast = np.diff(smooth.transform(scaled(period)), axis=0)[0]
            estimate = contrast @ best.params[-len(contrast) :]
            error = np.sqrt(contrast @ best.cov_params()[-len(contrast) :, -len(contrast) :] @ contrast)
            margin = special.ndtri((1 + credibility) / 2) * error
            changes = 100 * np.expm1(np.array([estimate, estimate - margin, estimate + margin]))
    except (ValueError, PerfectSeparationError) as failure:
        raise FitError("The GAM could not be fitted.") from failure
    if not (best.converged and np.isfinite(changes).all()):
        raise FitError("The GAM did not converge.")
    return Interval(*map(float, changes))


def _inverse_size(catch: np.ndarray, means: np.ndarray) -> float:
    """By maximum likelihood, since statsmodels takes it as known."""
    best = optimize.minimize_scalar(
        lambda logarithm: -NegativeBinomial(alpha=np.exp(logarithm)).loglike(catch, means), bounds=(-10, 5)
    )
    return float(np.exp(best.x))
