"""A small kernel with a known answer, which uses every private part of Numba that the real ones do."""

import math

import numba
import numpy as np
from numpy.typing import NDArray

from jara.engines.fast.kernels.internals import lanes as op
from jara.engines.fast.kernels.internals.cache import INLINED_OPTIONS, KERNEL_OPTIONS, use_cache
from jara.engines.fast.kernels.internals.lanes import LANES, WIDTH, LaneArray
from jara.engines.fast.kernels.settings import jit_enabled

with jit_enabled():

    @numba.njit(**INLINED_OPTIONS)
    def _arithmetic(value: float) -> float:
        mantissa, power = op.split_exponent(value)
        total = 0.0
        total += mantissa * op.power_of_two(power + 1.5 * 2.0**52)  # the value again
        total -= op.erf(op.sqrt(value)) / op.polynomial(value, (1.0, 2.0, 3.0))
        return op.where((value > 2) & (value <= 9), op.at_least(op.at_most(total, 7.0), 3.0), total)

    @numba.njit(**KERNEL_OPTIONS)
    def _trial(values: NDArray[np.float64], stream: LaneArray) -> float:
        for start in range(0, len(values), WIDTH):
            op.store(values, start, _arithmetic(op.load(values, start)))
        return op.first_lane(op.uniform(stream))


def self_test() -> None:
    """Raise an error, of any kind, unless the kernel compiles or loads from the cache, and gives the right answer."""
    use_cache(_trial)
    with jit_enabled():
        _trial.compile((numba.float64[::1], numba.types.Array(LANES, 1, "C")))
    _trial.disable_compile()
    values, stream = np.arange(1.0, WIDTH + 4), LaneArray.zeros(4)
    total = values - [math.erf(math.sqrt(value)) / (1 + 2 * value + 3 * value**2) for value in values]
    expected = np.where((values > 2) & (values <= 9), total.clip(3, 7), total)
    stream.values.view(np.uint64)[0] = 2**62
    uniform = _trial(values, stream)
    if not np.allclose([*values, uniform], [*expected, 0.25], rtol=1e-12, atol=0):
        raise ArithmeticError("vector instructions gave a wrong answer")
