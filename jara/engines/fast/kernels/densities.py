"""The parts of the log posterior that are not Gaussian, each up to a constant."""

import math

from jara.engines.fast.kernels.compiler import helper, inlined
from jara.engines.fast.kernels.layout import PathPrior, ScalePrior

PENALTY_VARIANCE = 0.2**2
LARGEST_SCALE = 50.0  # beyond e^50, or below its inverse, products of variances could leave the floats
HUGE = 1e100
LOG_HUGE = math.log(HUGE)


@helper
def scale_log_prior(prior: ScalePrior, row: int, scale: float) -> float:
    """The density of log τ, or of log σ with its penalty and the deviations' normalising constants."""
    if not abs(scale) < LARGEST_SCALE:
        return -math.inf
    inverse = math.exp(-scale)
    density = -2 * prior.shape[row] * scale - prior.rate[row] * inverse * inverse
    if row > 0:
        return density
    excess = scale - prior.log_penalty_start
    if excess > 0:
        density -= excess * excess / (2 * PENALTY_VARIANCE)
    if prior.truncated_deviations > 0:
        inverse *= math.sqrt(0.5)
        inside = (math.erf(prior.upper * inverse) - math.erf(prior.lower * inverse)) / 2
        density -= prior.truncated_deviations * math.log(inside)
    return density


@inlined
def catchability_correction(prior: PathPrior, column: int, value: float) -> float:
    """The log ratio of log q's true prior to the normal that stands in for it."""
    distance = value - prior.mean[column]
    true = -prior.catchability_shape * value - prior.catchability_rate * math.exp(-value)
    return true + prior.precision[column] * distance * distance / 2


@inlined
def multiply(product: float, overflows: float, factor: float) -> tuple[float, float]:
    """Extend a long product, held as product × HUGE^overflows, which saves a logarithm for each factor."""
    product *= factor
    large, small = product > HUGE, product < 1 / HUGE
    rescale = 1 / HUGE if large else HUGE if small else 1.0
    return product * rescale, overflows + (1.0 if large else -1.0 if small else 0.0)


@inlined
def log_product(product: float, overflows: float) -> float:
    return math.log(product) + overflows * LOG_HUGE
