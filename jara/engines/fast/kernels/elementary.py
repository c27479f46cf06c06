"""The exponential and logarithm of lanes, to within a few units in the last place."""

import math

from jara.engines.fast.kernels.compiler import helper, inlined
from jara.engines.fast.kernels.lanes import Lanes, at_most, polynomial, power_of_two, split_exponent, where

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
