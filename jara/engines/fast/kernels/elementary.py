"""Exponentials, logarithms and random numbers for lanes."""

import math

from jara.engines.fast.kernels.compiler import helper, inlined
from jara.engines.fast.kernels.lanes import (
    Lanes,
    at_least,
    at_most,
    polynomial,
    power_of_two,
    split_exponent,
    sqrt,
    uniform,
    where,
)
from jara.engines.fast.kernels.layout import LaneVector, Stream

# --- The exponential and logarithm of lanes, to within a few units in the last place.

LOG_2 = math.log(2)
# log 2 in two parts, of which the first times any exponent is exact.
LOG_2_HIGH, LOG_2_LOW = 0.6931471803691238, 1.9082149292705877e-10
ROUNDER = 1.5 * 2.0**52  # adding it leaves the nearest integer in the last bits
LARGEST_EXPONENT = 708.0
EXP_SERIES = tuple(1 / math.factorial(power) for power in range(14))
LOG_SERIES = tuple(2 / (2 * power + 1) for power in range(10))


@helper
def exp(value: Lanes) -> Lanes:
    """0 below −708, and e^708 above 708."""
    value = at_most(value, LARGEST_EXPONENT)
    shifted = value * (1 / LOG_2) + ROUNDER
    power = shifted - ROUNDER
    rest = value - power * LOG_2_HIGH - power * LOG_2_LOW
    return where(value < -LARGEST_EXPONENT, 0.0, polynomial(rest, EXP_SERIES) * power_of_two(shifted))


@helper
def log(value: Lanes) -> Lanes:
    """NaN unless the value is positive and finite."""
    mantissa, power = split_exponent(value)
    high = mantissa > math.sqrt(2)
    mantissa, power = where(high, mantissa / 2, mantissa), where(high, power + 1, power)
    ratio = (mantissa - 1) / (mantissa + 1)
    result = ratio * polynomial(ratio * ratio, LOG_SERIES) + power * LOG_2
    return where((value > 0) & (value < math.inf), result, math.nan)


@inlined
def multiply(mantissa: Lanes, power: Lanes, factor: Lanes) -> tuple[Lanes, Lanes]:
    """Extend a long product, held as mantissa × 2^power, which saves a logarithm for each factor."""
    mantissa, more = split_exponent(mantissa * factor)
    return mantissa, power + more


@inlined
def log_product(mantissa: Lanes, power: Lanes) -> Lanes:
    return log(mantissa) + power * LOG_2


# --- Random numbers for lanes. Each lane steps a NumPy SFC64 generator of its own.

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
