"""Leave-one-out predictive scores, by Pareto-smoothed importance sampling."""

import math
import warnings

import numpy as np
import pandas as pd
from scipy import special

from jara.catch.posterior import Posterior
from jara.core.intervals import Floats

# Enough for a Pareto shape of up to 0.7 to be trusted (Vehtari et al. 2024).
ENOUGH_DRAWS = 2200
LARGEST_SHAPE = 0.7
ROWS_AT_ONCE = 50
# Smoothing takes longer than the fit, and weights that keep this share of the draws effective need none.
EVEN = 0.8


def leave_one_out(posterior: Posterior) -> pd.DataFrame:
    """Return the model's rows with ``elpd`` and ``pareto_k``, by PSIS-LOO (Vehtari et al. 2017).

    ``elpd`` is the log probability of a row's catch given all the others, and ``pareto_k`` the shape behind it.
    """

    def thinned(draws: Floats) -> Floats:
        flat = draws.reshape(*draws.shape[:-2], -1)
        return np.ascontiguousarray(flat[..., :: max(flat.shape[-1] // ENOUGH_DRAWS, 1)])

    model, coefficients = posterior.model, thinned(posterior.coefficients)
    scales = {name: thinned(draws) for name, draws in posterior.scales.items()}
    parts = []
    for first in range(0, len(model.rows), ROWS_AT_ONCE):
        likelihoods = model.log_likelihoods(coefficients, scales, slice(first, first + ROWS_AT_ONCE))
        parts.append(_scores(likelihoods))
    scores, shapes = np.concatenate(parts, axis=1)
    return model.rows.reset_index(drop=True).assign(elpd=scores, pareto_k=shapes)


def total_score(rows: pd.DataFrame) -> dict[str, float]:
    """Return the sum of `leave_one_out`'s scores, its standard error, and the number of unreliable rows."""
    return {
        "elpd_loo": float(rows["elpd"].sum()),
        "elpd_se": float(rows["elpd"].std() * math.sqrt(len(rows))),
        "unreliable_rows": int((rows["pareto_k"] > LARGEST_SHAPE).sum()),
    }


def _scores(likelihoods: Floats) -> tuple[Floats, Floats]:
    weights = np.exp(likelihoods.min(axis=1, keepdims=True) - likelihoods)
    scores = likelihoods.min(axis=1) - np.log(weights.mean(axis=1))
    shapes = np.full(len(scores), np.nan)
    uneven = weights.mean(axis=1) ** 2 < EVEN * (weights**2).mean(axis=1)
    if uneven.any():
        from arviz_stats.base import array_stats

        # Whatever ArviZ would warn of shows in the shapes.
        with warnings.catch_warnings(action="ignore"):
            log_weights, found = array_stats.psislw(likelihoods[uneven])
        scores[uneven] = special.logsumexp(log_weights + likelihoods[uneven], axis=1)
        shapes[uneven] = np.where(np.isnan(found), np.inf, found)
    return scores, shapes
