"""The operations on lanes for a single lane, which is a float. They use only what Numba documents.

These stand in if `internals` fails. The kernels are the same, and so is the posterior.
"""

import math
from collections.abc import Callable
from typing import TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

from jara.engines.fast.kernels.settings import DOCUMENTED_OPTIONS, jit_enabled

Function = TypeVar("Function", bound=Callable[..., object])

WIDTH = 1
LANES = numba.float64
KERNEL_OPTIONS = HELPER_OPTIONS = INLINED_OPTIONS = DOCUMENTED_OPTIONS

# Numba makes a float of any sum of signed and unsigned integers.
MANTISSA_BITS, MANTISSA_MASK, EXPONENT_BIAS = np.uint64(52), np.uint64(2**52 - 1), np.uint64(1023)

sqrt, erf = math.sqrt, math.erf


class LaneArray(np.ndarray):
    """An array whose elements are `Lanes` to a kernel. Python gets at them through `values`."""

    @classmethod
    def zeros(cls, *shape: int) -> "LaneArray":
        return np.zeros(shape).view(cls)

    @property
    def values(self) -> NDArray[np.float64]:
        """A view with one more axis, for the lanes."""
        return np.asarray(self)[..., None]


def use_cache(dispatcher: object) -> None:
    """Nothing is cached: Numba's documented cache would write into the install, and miss a change to a helper."""


def _compiled(function: Function) -> Function:
    with jit_enabled():
        return cast(Function, numba.njit(**DOCUMENTED_OPTIONS)(function))


@_compiled
def where(mask: bool, chosen: float, otherwise: float) -> float:
    return chosen if mask else otherwise


@_compiled
def at_most(value: float, limit: float) -> float:
    return limit if limit < value else value


@_compiled
def at_least(value: float, limit: float) -> float:
    return limit if limit > value else value


@_compiled
def first_lane(value: float) -> float:
    return value


@_compiled
def _from_bits(bits: np.uint64) -> float:
    return np.uint64(bits).view(np.float64)


@_compiled
def split_exponent(value: float) -> tuple[float, float]:
    bits = np.float64(value).view(np.uint64)
    mantissa = _from_bits(bits & MANTISSA_MASK | EXPONENT_BIAS << MANTISSA_BITS)
    return mantissa, float(bits >> MANTISSA_BITS) - float(EXPONENT_BIAS)


@_compiled
def power_of_two(value: float) -> float:
    return _from_bits((np.float64(value).view(np.uint64) + EXPONENT_BIAS) << MANTISSA_BITS)


@_compiled
def polynomial(value: float, coefficients: tuple[float, ...]) -> float:
    total = 0.0
    for position in range(len(coefficients) - 1, -1, -1):
        total = total * value + coefficients[position]
    return total


@_compiled
def load(vector: NDArray[np.float64], start: int) -> float:
    return vector[start]


@_compiled
def store(vector: NDArray[np.float64], start: int, value: float) -> None:
    vector[start] = value


@_compiled
def uniform(stream: NDArray[np.float64]) -> float:
    state = stream.view(np.uint64)
    first, second, third, counter = state[0], state[1], state[2], state[3]
    bits = first + second + counter
    state[0] = second ^ second >> np.uint64(11)
    state[1] = third + (third << np.uint64(3))
    state[2] = (third << np.uint64(24) | third >> np.uint64(40)) + bits
    state[3] = counter + np.uint64(1)
    return _from_bits(bits >> np.uint64(12) | EXPONENT_BIAS << MANTISSA_BITS) - (1 - 2.0**-53)
