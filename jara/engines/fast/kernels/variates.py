"""Random numbers inside kernels.

The bits are NumPy's SFC64. They are stepped here because Numba reaches a NumPy generator through a function
pointer, and a census needs ten million normal draws.
"""

import math

import numpy as np
from numba import int64, uint64

from jara.engines.fast.kernels.compiler import helper, inlined, kernel
from jara.engines.fast.kernels.layout import Stream, Vector

Word = np.uint64

LAYERS = 256
TAIL = 3.6541528853610088  # where the ziggurat's base layer must end for 256 layers of equal area


def _ziggurat_edges() -> Vector:
    height = math.exp(-(TAIL**2) / 2)
    area = TAIL * height + math.sqrt(math.pi / 2) * math.erfc(TAIL / math.sqrt(2))
    edges = [area / height, TAIL]
    while len(edges) < LAYERS:
        height += area / edges[-1]
        edges.append(math.sqrt(-2 * math.log(height)))
    return np.array([*edges, 0.0])


EDGES = _ziggurat_edges()
HEIGHTS = np.exp(-(EDGES**2) / 2)


@inlined
def _step(first: Word, second: Word, third: Word, counter: Word) -> tuple[Word, Word, Word, Word, Word]:
    bits = first + second + counter
    rotated = (third << uint64(24)) | (third >> uint64(40))
    return (
        bits,
        second ^ (second >> uint64(11)),
        third + (third << uint64(3)),
        rotated + bits,
        counter + uint64(1),
    )


@inlined
def _bits(stream: Stream) -> Word:
    bits, stream[0], stream[1], stream[2], stream[3] = _step(stream[0], stream[1], stream[2], stream[3])
    return bits


@inlined
def uniform(stream: Stream) -> float:
    """Strictly between 0 and 1."""
    return (int64(_bits(stream) >> uint64(12)) + 0.5) * 2.0**-52


@inlined
def exponential(stream: Stream) -> float:
    return -math.log(uniform(stream))


@inlined
def _ziggurat_point(bits: Word) -> tuple[np.int64, float]:
    layer = int64(bits & uint64(LAYERS - 1))
    return layer, (int64(bits) >> 11) * 2.0**-52 * EDGES[layer]


@helper
def _ziggurat_edge(stream: Stream, layer: np.int64, value: float) -> float:
    """Finish a draw that fell outside its layer's rectangle."""
    while abs(value) >= EDGES[layer + 1]:
        if layer == 0:
            excess = exponential(stream) / TAIL
            if 2 * exponential(stream) > excess * excess:
                return math.copysign(TAIL + excess, value)
            continue
        height = HEIGHTS[layer] + uniform(stream) * (HEIGHTS[layer + 1] - HEIGHTS[layer])
        if height < math.exp(-value * value / 2):
            break
        layer, value = _ziggurat_point(_bits(stream))
    return value


@inlined
def normal(stream: Stream) -> float:
    layer, value = _ziggurat_point(_bits(stream))
    return value if abs(value) < EDGES[layer + 1] else _ziggurat_edge(stream, layer, value)


@helper
def fill_normal(stream: Stream, values: Vector, count: int) -> None:
    """The same draws as `normal`, with the generator held in registers."""
    first, second, third, counter = stream[0], stream[1], stream[2], stream[3]
    for index in range(count):
        bits, first, second, third, counter = _step(first, second, third, counter)
        layer, value = _ziggurat_point(bits)
        if abs(value) >= EDGES[layer + 1]:
            stream[0], stream[1], stream[2], stream[3] = first, second, third, counter
            value = _ziggurat_edge(stream, layer, value)
            first, second, third, counter = stream[0], stream[1], stream[2], stream[3]
        values[index] = value
    stream[0], stream[1], stream[2], stream[3] = first, second, third, counter


@helper
def _standard_truncated(stream: Stream, low: float, high: float) -> float:
    """Robert's (1995) rejection samplers. Each accepts often, so running out of tries means a NaN came in."""
    sign = 1.0
    if high < 0:
        sign, low, high = -1.0, -high, -low
    nearest = low if low > 0 else 0.0
    narrow = (high - low) * (high + low) < 2 if low > 0 else high - low < 2
    for _ in range(1000):
        if narrow:
            value = low + (high - low) * uniform(stream)
            accepted = 2 * exponential(stream) > (value - nearest) * (value + nearest)
        elif low > 0:
            peak = 2 / (low + math.sqrt(low * low + 4))
            excess = exponential(stream) / (low + peak)
            value = low + excess
            accepted = value <= high and 2 * exponential(stream) > (excess - peak) * (excess - peak)
        else:
            value = normal(stream)
            accepted = low <= value <= high
        if accepted:
            return sign * value
    return math.nan


@inlined
def truncated_normal(stream: Stream, mean: float, spread: float, low: float, high: float) -> float:
    value = mean + spread * normal(stream)
    if low <= value <= high:
        return value
    value = mean + spread * _standard_truncated(stream, (low - mean) / spread, (high - mean) / spread)
    return low if value < low else high if value > high else value


@kernel
def fill_truncated(stream: Stream, spread: Vector, low: float, high: float, values: Vector) -> None:
    """Normal draws about zero, each with its own standard deviation, within common bounds."""
    for index in range(len(values)):
        values[index] = truncated_normal(stream, 0.0, spread[index], low, high)
