"""The parts of the log posterior that are not Gaussian, each up to a constant."""

import math

from jara.engines.fast.kernels.compiler import helper
from jara.engines.fast.kernels.elementary import exp, log
from jara.engines.fast.kernels.lanes import Lanes, at_least, erf, where
from jara.engines.fast.kernels.layout import BLOCK, DRIFT, LaneVector, PathPrior, ScalePrior

PENALTY_VARIANCE = 0.2**2
LARGEST_SCALE = 50.0  # beyond e^50, or below its inverse, products of variances could leave the floats


@helper
def scale_log_prior(prior: ScalePrior, row: int, scale: Lanes) -> Lanes:
    """The density of log τ, or of log σ with its penalty and the deviations' normalising constants."""
    inverse = exp(0 - scale)
    density = -2 * prior.shape[row] * scale - prior.rate[row] * inverse * inverse
    if row == 0:
        excess = at_least(scale - prior.log_penalty_start, 0.0)
        density -= excess * excess * (0.5 / PENALTY_VARIANCE)
        if prior.truncated_deviations > 0:
            inverse *= math.sqrt(0.5)
            above = erf(prior.upper * inverse)
            below = above if prior.lower == -prior.upper else erf(-prior.lower * inverse)
            density -= prior.truncated_deviations * log((above + below) / 2)
    return where(scale * scale < LARGEST_SCALE**2, density, -math.inf)


@helper
def catchability_correction(prior: PathPrior, coefficients: LaneVector) -> Lanes:
    """The log ratio of the true prior of every log q to the normal that stands in for it."""
    total: Lanes = 0.0
    for column in range(prior.first_catchability, len(coefficients)):
        value = coefficients[column]
        distance = value - prior.mean[column]
        total += prior.precision[column] * distance * distance / 2
        total -= prior.catchability_shape * value + prior.catchability_rate * exp(0 - value)
    return total


@helper
def path_correction(prior: PathPrior, coefficients: LaneVector, path: LaneVector) -> Lanes:
    """What the Kalman filter leaves out of a relative model's log density: the bounds, and the prior of q."""
    total = catchability_correction(prior, coefficients)
    drift, effect = coefficients[DRIFT], coefficients[BLOCK if prior.has_block else 0]
    for year in range(len(path) - 1):
        deviation = path[year + 1] - path[year] - drift - prior.block[year] * effect
        total = where((deviation >= prior.lower) & (deviation <= prior.upper), total, -math.inf)
    return total
