"""Whether the model fits the data: the runs test and the posterior predictive check."""

import math
from statistics import NormalDist

import numpy as np
import pandas as pd

from jara.core.intervals import Floats
from jara.trend.posterior import Posterior, pooled


def runs_test(posterior: Posterior) -> pd.DataFrame:
    rows = []
    for name, column in zip(posterior.prepared.series, posterior.residuals.T, strict=True):
        residuals = column[~np.isnan(column)]
        p, limit = round(runs_p(residuals), 3), _control_limit(residuals)
        outcome = "too few values" if math.isnan(p) else "failed" if p < 0.05 else "passed"
        rows.append({"series": name, "p": p, "outcome": outcome, "lower": -limit, "upper": limit})
    return pd.DataFrame(rows)


def runs_p(residuals: Floats) -> float:
    """Wald and Wolfowitz's test, one-sided for too few runs of the same sign."""
    signs = np.sign(residuals[residuals != 0])
    count, product = len(signs), int((signs > 0).sum() * (signs < 0).sum())
    if count < 3:
        return math.nan
    if not product:
        return 0.001
    variance = 2 * product * (2 * product - count) / (count**2 * (count - 1))
    runs = 1 + int(np.count_nonzero(np.diff(signs)))
    return NormalDist(1 + 2 * product / count, math.sqrt(variance)).cdf(runs)


def discrepancies(posterior: Posterior) -> tuple[Floats, Floats]:
    """(I, draws) twice: how far the data lie from the fit, and how far the model's own new data do."""
    model, observed = posterior.prepared.model, posterior.prepared.observed
    extra, predicted = pooled(posterior.draws.observation_error) ** 2, pooled(posterior.draws.predicted)
    realised, replicated = np.empty((2, observed.shape[1], len(posterior.order)))
    for column, values in enumerate(observed.T):
        rows = np.flatnonzero(~np.isnan(values))
        level = pooled(posterior.draws.log_abundance)[rows, column if posterior.kind.has_sites else 0]
        fitted = level + np.log(posterior.median_catchability[column])
        weight = 1 / np.sqrt(model.known_variance[rows, column, None] + extra[model.variance_group[column]])
        for total, data in ((realised, values[rows, None]), (replicated, predicted[rows, column])):
            misfit = np.log(data) - fitted
            total[column] = np.einsum("td,td,td->d", misfit, misfit, weight)
    return realised, replicated


def predictive_check(posterior: Posterior, realised: Floats, replicated: Floats) -> pd.DataFrame:
    shares, counts = (replicated > realised).mean(axis=1), (~np.isnan(posterior.residuals)).sum(axis=0)
    return pd.DataFrame(
        {
            "series": [*posterior.prepared.series, "Combined"],
            "p": [*shares, shares.mean()],
            "observations": [*counts, counts.sum()],
        }
    )


def _control_limit(residuals: Floats) -> float:
    """Three sigma, from the mean moving range once outlying ranges are dropped."""
    ranges = np.abs(np.diff(residuals))
    if not ranges.any():
        return math.nan
    return 3 * float(ranges[ranges < 3.267 * ranges.mean()].mean()) / 1.128
