"""Random numbers for lanes. Each lane steps a NumPy SFC64 generator of its own."""

import math
from typing import Any

from numba import types

from jara.engines.fast.kernels.compiler import helper, inlined
from jara.engines.fast.kernels.elementary import log
from jara.engines.fast.kernels.instructions import (
    EXPONENT_BIAS,
    MANTISSA_BITS,
    at_least,
    at_most,
    instruction,
    polynomial,
    sqrt,
    words,
)
from jara.engines.fast.kernels.lanes import FLOATS, LANES, WORDS, Lanes
from jara.engines.fast.kernels.layout import LaneVector, Stream

STREAM = types.Array(LANES, 1, "C")
SINE_SERIES = tuple((-1) ** power / math.factorial(2 * power + 1) for power in range(11))
COSINE_SERIES = tuple((-1) ** power / math.factorial(2 * power) for power in range(11))


@instruction(LANES(STREAM))
def uniform(context: Any, builder: Any, stream: Any) -> Any:
    """Strictly between 0 and 1, from the top 52 bits."""
    state = builder.bitcast(context.make_array(STREAM)(context, builder, stream).data, WORDS.as_pointer())
    addresses = [builder.gep(state, [context.get_constant(types.intp, index)]) for index in range(4)]
    first, second, third, counter = map(builder.load, addresses)
    bits = builder.add(builder.add(first, second), counter)
    rotated = builder.or_(builder.shl(third, words(24)), builder.lshr(third, words(40)))
    following = (
        builder.xor(second, builder.lshr(second, words(11))),
        builder.add(third, builder.shl(third, words(3))),
        builder.add(rotated, bits),
        builder.add(counter, words(1)),
    )
    for value, address in zip(following, addresses, strict=True):
        builder.store(value, address)
    one_to_two = builder.or_(builder.lshr(bits, words(64 - MANTISSA_BITS)), words(EXPONENT_BIAS << MANTISSA_BITS))
    return builder.fsub(builder.bitcast(one_to_two, FLOATS), FLOATS([1 - 2.0**-53] * FLOATS.count))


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
    reach = sqrt(mean * mean + 2 * variance * exponential(stream))
    # Rounding can leave the state a hair out of bounds; staying put must remain possible.
    low, high = at_most(at_least(mean - reach, low), 0.0), at_least(at_most(mean + reach, high), 0.0)
    return low + (high - low) * uniform(stream)
