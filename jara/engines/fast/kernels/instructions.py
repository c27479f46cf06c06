"""The operations on lanes that have no operator, written as LLVM instructions."""

import math
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from jara.engines.fast.kernels.lanes import FLOATS, LANES, MASK, WIDTH, WORDS

VECTOR = types.Array(types.float64, 1, "C")
PREFETCH_AHEAD = 4
MANTISSA_BITS = 52
EXPONENT_BIAS = 1023


def words(value: int) -> Any:
    return WORDS([value] * WIDTH)


def instruction(signature: Any) -> Callable[[Callable[..., Any]], Any]:
    """Make `build(context, builder, *operands)` callable from kernels as a function of its operands."""

    def define(build: Callable[..., Any]) -> Any:
        typed = signature, lambda context, builder, _, operands: build(context, builder, *operands)
        by_count = {
            1: lambda typing, first: typed,
            2: lambda typing, first, second: typed,
            3: lambda typing, first, second, third: typed,
        }
        typer = by_count[len(signature.args)]
        typer.__name__ = build.__name__
        return intrinsic(typer)

    return define


@instruction(LANES(MASK, LANES, LANES))
def where(context: Any, builder: Any, mask: Any, chosen: Any, otherwise: Any) -> Any:
    return builder.select(mask, chosen, otherwise)


@instruction(LANES(LANES, LANES))
def at_most(context: Any, builder: Any, value: Any, limit: Any) -> Any:
    """A NaN value stays NaN, and a NaN limit is ignored."""
    return builder.select(builder.fcmp_ordered("<", limit, value), limit, value)


@instruction(LANES(LANES, LANES))
def at_least(context: Any, builder: Any, value: Any, limit: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", limit, value), limit, value)


@instruction(LANES(LANES))
def sqrt(context: Any, builder: Any, value: Any) -> Any:
    kind = ir.FunctionType(FLOATS, [FLOATS])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.sqrt.v{WIDTH}f64"), [value])


@instruction(LANES(LANES))
def erf(context: Any, builder: Any, value: Any) -> Any:
    scalar = context.get_function(math.erf, types.float64(types.float64))
    for lane in map(ir.IntType(32), range(WIDTH)):
        value = builder.insert_element(value, scalar(builder, [builder.extract_element(value, lane)]), lane)
    return value


@instruction(types.float64(LANES))
def first_lane(context: Any, builder: Any, value: Any) -> Any:
    return builder.extract_element(value, ir.IntType(32)(0))


@instruction(types.UniTuple(LANES, 2)(LANES))
def split_exponent(context: Any, builder: Any, value: Any) -> Any:
    """A mantissa from 1 to 2, and the power of two that it is multiplied by. For positive values."""
    bits = builder.bitcast(value, WORDS)
    mantissa = builder.or_(builder.and_(bits, words(2**MANTISSA_BITS - 1)), words(EXPONENT_BIAS << MANTISSA_BITS))
    power = builder.sub(builder.lshr(bits, words(MANTISSA_BITS)), words(EXPONENT_BIAS))
    # Only the newest processors convert 64-bit integers in vectors.
    power = builder.sitofp(builder.trunc(power, ir.VectorType(ir.IntType(32), WIDTH)), FLOATS)
    return cgutils.pack_array(builder, [builder.bitcast(mantissa, FLOATS), power])


@instruction(LANES(LANES))
def power_of_two(context: Any, builder: Any, value: Any) -> Any:
    """2 to the power of the integer in the last bits of the mantissa."""
    biased = builder.add(builder.bitcast(value, WORDS), words(EXPONENT_BIAS))
    return builder.bitcast(builder.shl(biased, words(MANTISSA_BITS)), FLOATS)


def _polynomial(typing: Any, value: Any, coefficients: Any) -> Any:
    """Coefficients start with the constant. Terms pair up (Estrin's scheme), so few wait on each other."""

    def build(context: Any, builder: Any, _: Any, operands: Any) -> Any:
        power, numbers = operands[0], cgutils.unpack_tuple(builder, operands[1])
        terms = [context.cast(builder, number, types.float64, LANES) for number in numbers]
        while len(terms) > 1:
            pairs = [
                builder.fadd(low, builder.fmul(high, power)) for low, high in zip(terms[::2], terms[1::2], strict=False)
            ]
            terms, power = pairs + terms[2 * len(pairs) :], builder.fmul(power, power)
        return terms[0]

    return LANES(LANES, coefficients), build


polynomial: Any = intrinsic(_polynomial)


def _prefetch(builder: Any, address: Any) -> None:
    """Kernels walk along a row for every year at once, which is more rows than the processor follows."""
    flag = ir.IntType(32)
    kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, flag, flag, flag])
    function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
    for_reading, keep_close, of_data = flag(0), flag(3), flag(1)
    builder.call(function, [builder.bitcast(address, cgutils.voidptr_t), for_reading, keep_close, of_data])


def _transfer(context: Any, builder: Any, vector: Any, start: Any, whole: Any, single: Any) -> None:
    """Call `whole` with the lanes' address, or near the vector's end `single` with each lane's."""
    array = context.make_array(VECTOR)(context, builder, vector)
    integer = start.type
    last = builder.sub(array.nitems, integer(1))
    with builder.if_else(builder.icmp_signed("<=", builder.add(start, integer(WIDTH - 1)), last), likely=True) as (
        inside,
        beyond,
    ):
        with inside:
            address = builder.bitcast(builder.gep(array.data, [start]), FLOATS.as_pointer())
            _prefetch(builder, builder.gep(address, [integer(PREFETCH_AHEAD)]))
            whole(address)
        with beyond, cgutils.for_range(builder, integer(WIDTH)) as loop:
            # Backwards, so that of the lanes that share the last element, its own comes last.
            lane = builder.sub(integer(WIDTH - 1), loop.index)
            index = builder.add(start, lane)
            single(builder.gep(array.data, [builder.select(builder.icmp_signed("<", index, last), index, last)]), lane)


@instruction(LANES(VECTOR, types.intp))
def load(context: Any, builder: Any, vector: Any, start: Any) -> Any:
    """The elements from `start` on. Lanes beyond the end repeat the last."""
    result = cgutils.alloca_once_value(builder, FLOATS(None))

    def whole(address: Any) -> None:
        builder.store(builder.load(address, align=8), result)

    def single(address: Any, lane: Any) -> None:
        builder.store(builder.insert_element(builder.load(result), builder.load(address), lane), result)

    _transfer(context, builder, vector, start, whole, single)
    return builder.load(result)


@instruction(types.none(VECTOR, types.intp, LANES))
def store(context: Any, builder: Any, vector: Any, start: Any, value: Any) -> Any:
    """Write from `start` on, leaving out lanes beyond the end."""

    def whole(address: Any) -> None:
        builder.store(value, address, align=8)

    def single(address: Any, lane: Any) -> None:
        builder.store(builder.extract_element(value, lane), address)

    _transfer(context, builder, vector, start, whole, single)
    return context.get_dummy_value()
