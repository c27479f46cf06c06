"""Whether the model fits the data, and warnings about a fit that has converged and may still mislead."""

import math
from statistics import NormalDist

import numpy as np
import pandas as pd

from jara.core.errors import Kind, Note
from jara.core.intervals import Floats, median
from jara.core.wording import quoted, quoted_list
from jara.redlist.categories import assess
from jara.trend.posterior import Posterior, pooled

# --- The runs test and the posterior predictive check.

# The control-chart constants D4 and d2 for ranges of two values.
RANGE_LIMIT = 3.267
RANGE_PER_SIGMA = 1.128


def runs_test(posterior: Posterior) -> pd.DataFrame:
    """Return a row a series: the test's p and outcome, and the three-sigma limits of its residuals."""
    rows = []
    for name, column in zip(posterior.prepared.series, posterior.residuals.T, strict=True):
        residuals = column[~np.isnan(column)]
        p = round(runs_p(residuals), 3)
        limit = _control_limit(residuals)
        outcome = "too few values" if math.isnan(p) else "failed" if p < 0.05 else "passed"
        rows.append({"series": name, "p": p, "outcome": outcome, "lower": -limit, "upper": limit})
    return pd.DataFrame(rows)


def runs_p(residuals: Floats) -> float:
    """Wald and Wolfowitz's test, one-sided for too few runs of the same sign."""
    signs = np.sign(residuals[residuals != 0])
    count = len(signs)
    if count < 3:
        return math.nan
    opposite_pairs = int((signs > 0).sum() * (signs < 0).sum())
    if not opposite_pairs:
        return 0.001
    expected_runs = 1 + 2 * opposite_pairs / count
    variance = 2 * opposite_pairs * (2 * opposite_pairs - count) / (count**2 * (count - 1))
    runs = 1 + int(np.count_nonzero(np.diff(signs)))
    return NormalDist(expected_runs, math.sqrt(variance)).cdf(runs)


def discrepancies(posterior: Posterior) -> tuple[Floats, Floats]:
    """(I, draws) twice: how far the data lie from the fit, and how far the model's own new data do."""
    model = posterior.prepared.model
    observed = posterior.prepared.observed
    extra = pooled(posterior.draws.observation_error) ** 2
    predicted = pooled(posterior.draws.predicted)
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
    """Return the Bayesian p of each series, and their mean as "Combined". The arrays are from `discrepancies`."""
    shares = (replicated > realised).mean(axis=1)
    counts = (~np.isnan(posterior.residuals)).sum(axis=0)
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
    usual_range = float(ranges[ranges < RANGE_LIMIT * ranges.mean()].mean())
    return 3 * usual_range / RANGE_PER_SIGMA


# --- Warnings about a fit that may have converged and still mislead.

# In points of change: a bias that always matters, and one that does if it moves the status.
LARGE_BIAS, SMALL_BIAS = 5, 1
# With this sd of log abundance, a 95% interval spans seven powers of ten.
UNBOUNDED_SPREAD = 4
# A total has turned round once it differs by this factor from its size at the edge of the data.
REVERSAL = 1.15


def doubts(posterior: Posterior) -> list[Note]:
    """Return a note for each way in which the change may mislead, convergence aside."""
    rows = [posterior.window.start, posterior.window.end]
    variances = pooled(posterior.draws.log_abundance)[rows].var(axis=-1)
    bias = _census_bias(posterior, rows, variances) if posterior.kind.counts_individuals else []
    return bias + _turned(posterior) + _unbounded(posterior, variances.max(axis=0))


def _census_bias(posterior: Posterior, rows: list[int], variances: Floats) -> list[Note]:
    """R-JARA's total discounts each site by its variance, which grows in a projection."""
    ours = assess(posterior.change, posterior.settings)
    plain = assess(posterior.window.change(posterior.paths.total), posterior.settings)
    if abs(plain.change.median - ours.change.median) <= (LARGE_BIAS if plain.status == ours.status else SMALL_BIAS):
        return []
    medians = posterior.series_band.median[rows]
    series = posterior.prepared.series
    lost = medians * -np.expm1(-variances / 2) / medians.sum(axis=1, keepdims=True)
    worst = f", most of all {quoted(series[np.ptp(lost, axis=0).argmax()])}" if len(series) > 1 else ""
    return [
        Note(
            Kind.DOUBT,
            "As in R-JARA, the census total discounts counts that are uncertain{worst}. Without that, the change "
            "would be {plain.change.median:signed} ({plain.status}) instead of "
            "{discounted.change.median:signed} ({discounted.status}).",
            worst=worst,
            plain=plain,
            discounted=ours,
        )
    ]


def _turned(posterior: Posterior) -> list[Note]:
    """Projected far enough, a sum of separate trends follows whichever site grows fastest, however small it is."""
    last = posterior.prepared.model.fitted_years - 1
    end = posterior.window.end
    if not posterior.kind.counts_individuals or len(posterior.prepared.series) < 2 or end <= last:
        return []
    first_size, last_size, end_size = median(posterior.population[[0, last, end]])
    has_fallen = last_size < first_size
    has_risen = last_size > first_size
    if not ((has_fallen and end_size > REVERSAL * last_size) or (has_risen and last_size > REVERSAL * end_size)):
        return []
    text = (
        "The total {then} within the data, but its projection {later} after {year}, because each site is carried on "
        "at its own rate."
    )
    then, later = ("fell", "rises") if has_fallen else ("rose", "falls")
    advice = "For a model that carries the total on, use jara assess."
    return [Note(Kind.DOUBT, text, advice=advice, then=then, later=later, year=posterior.prepared.last_year)]


def _unbounded(posterior: Posterior, variances: Floats) -> list[Note]:
    wide = np.flatnonzero(variances > UNBOUNDED_SPREAD**2)
    if not wide.size:
        return []
    names = quoted_list(posterior.prepared.series[column] for column in wide)
    subject = names if posterior.kind.has_sites else "the population"
    text = (
        "The data hardly bound {subject} within the window: the interval spans many powers of ten. The change "
        "may reflect that more than any trend. Look at the trajectory, and at the projection's settings."
    )
    return [Note(Kind.DOUBT, text, subject=subject)]
