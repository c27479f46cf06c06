"""Random numbers for lanes. Each lane steps a NumPy SFC64 generator of its own."""

import math

from jara.engines.fast.kernels.compiler import helper, inlined
from jara.engines.fast.kernels.elementary import log
from jara.engines.fast.kernels.lanes import Lanes, at_least, at_most, polynomial, sqrt, uniform
from jara.engines.fast.kernels.layout import LaneVector, Stream

SINE_SERIES = tuple((-1) ** power / math.factorial(2 * power + 1) for power in range(11))
COSINE_SERIES = tuple((-1) ** power / math.factorial(2 * power) for power in range(11))


@inlined
def exponential(stream: Stream) -> Lanes:
    return 0 - log(uniform(stream))


@helper
def fill_normal(stream: Stream, values: LaneVector) -> None:
    """Box and Muller's method, with the angle's sine and cosine from those of its half."""
    for index in range(0, len(values), 2):
        radius = sqrt(2 * exponential(stream))
        half = (uniform(stream) - 0.5) * math.pi
        sine, cosine = half * polynomial(half * half, SINE_SERIES), polynomial(half * half, COSINE_SERIES)
        values[index] = radius * 2 * sine * cosine
        if index + 1 < len(values):
            values[index + 1] = radius * (cosine * cosine - sine * sine)


@helper
def slice_step(stream: Stream, precision: Lanes, pull: Lanes, low: Lanes, high: Lanes) -> Lanes:
    """A step from 0 that preserves the density exp(pull × step − precision × step² / 2) on low to high.

    It is uniform on a random slice under that density, which needs no rejections however far out the bounds are.
    """
    variance = 1 / precision
    mean = pull * variance
    half_width = sqrt(mean * mean + 2 * variance * exponential(stream))
    # Rounding can leave the state a hair out of bounds; staying put must remain possible.
    low, high = at_most(at_least(mean - half_width, low), 0.0), at_least(at_most(mean + half_width, high), 0.0)
    return low + (high - low) * uniform(stream)
