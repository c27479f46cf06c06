"""All of jara's use of Numba's private parts: its cache, and vector instructions written for LLVM.

Only `kernels.lanes` imports this package. `kernels.plain` offers the same names without any of it.
"""

from jara.engines.fast.kernels.internals.cache import HELPER_OPTIONS, INLINED_OPTIONS, KERNEL_OPTIONS, use_cache
from jara.engines.fast.kernels.internals.lanes import (
    LANES,
    WIDTH,
    LaneArray,
    at_least,
    at_most,
    erf,
    first_lane,
    load,
    polynomial,
    power_of_two,
    split_exponent,
    sqrt,
    store,
    uniform,
    where,
)
from jara.engines.fast.kernels.internals.self_test import self_test

__all__ = [
    "HELPER_OPTIONS",
    "INLINED_OPTIONS",
    "KERNEL_OPTIONS",
    "LANES",
    "WIDTH",
    "LaneArray",
    "at_least",
    "at_most",
    "erf",
    "first_lane",
    "load",
    "polynomial",
    "power_of_two",
    "self_test",
    "split_exponent",
    "sqrt",
    "store",
    "uniform",
    "use_cache",
    "where",
]
