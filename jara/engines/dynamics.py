"""The process model's yearly step and its brake on growth, in log abundance.

Besides the JAGS text, this is their one home. `fast.kernels.outputs.project_year` is a compiled twin of
`next_log_size`, and a test holds the two together.
"""

import math

import numpy as np

from jara.core.intervals import Floats
from jara.engines.model import LOG_LIMIT

# A θ so steep that growth is free up to the capacity and stops there: R-JARA's ceiling.
CEILING = math.inf
LARGEST_EXPONENT = 50.0


def brake(log_size: Floats, log_capacity: Floats, theta: float) -> Floats:
    """Return the share of its rate that a population keeps: the theta-logistic 1 − (size / capacity)^θ."""
    excess = log_size - log_capacity
    if theta == CEILING:
        return np.where(excess > 0, 0.0, 1.0)
    return -np.expm1(np.minimum(theta * excess, LARGEST_EXPONENT))


def next_log_size(log_size: Floats, rate: Floats, deviation: Floats) -> Floats:
    """Return next year's log abundance, from this year's, the braked rate and the year's process deviation."""
    return np.clip(log_size + rate + deviation, -LOG_LIMIT, LOG_LIMIT)
