"""A Numba type for eight floats that are worked on at once, and its instructions."""

import math
import operator
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.base import BaseContext
from numba.core.typeconv import Conversion
from numba.extending import intrinsic, lower_builtin, lower_cast, models, register_model, type_callable, typeof_impl

# --- A Numba type for eight floats that are worked on at once.
#
#     Each operation on it becomes a vector instruction (or several, on a processor with narrower vectors). Plain
#     numbers convert to it. Numba's loop vectoriser cannot do this for a recursion such as a Kalman filter, and has no
#     vector exponential or logarithm.

WIDTH = 8
FLOATS = ir.VectorType(ir.DoubleType(), WIDTH)
WORDS = ir.VectorType(ir.IntType(64), WIDTH)
FLAGS = ir.VectorType(ir.IntType(1), WIDTH)


class LanesType(types.Type):
    def can_convert_from(self, context: object, other: types.Type) -> Conversion | None:
        return Conversion.safe if isinstance(other, types.Float | types.Integer) else None


class MaskType(types.Type):
    """What comparing lanes gives."""


LANES, MASK = LanesType("lanes"), MaskType("mask")
register_model(LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, FLOATS))
register_model(MaskType)(lambda manager, kind: models.PrimitiveModel(manager, kind, FLAGS))


class LaneArray(np.ndarray):
    """An array whose elements are `Lanes` to a kernel. Python gets at them through `values`."""

    __numba_array_subtype_dispatch__ = True
    ELEMENT = np.dtype([("lanes", float, WIDTH)])

    @classmethod
    def zeros(cls, *shape: int) -> "LaneArray":
        size = cls.ELEMENT.itemsize
        memory = np.zeros((math.prod(shape) + 1) * size, dtype=np.uint8)
        return cls(shape, cls.ELEMENT, memory, -memory.ctypes.data % size)  # vector loads need the alignment

    @property
    def values(self) -> np.ndarray:
        """A view with one more axis, for the lanes."""
        return np.asarray(self)["lanes"]


@typeof_impl.register(LaneArray)
def _type_of_array(array: LaneArray, context: object) -> types.Array:
    return types.Array(LANES, array.ndim, "C")


@lower_cast(types.Number, LanesType)
def _broadcast(
    context: BaseContext, builder: ir.IRBuilder, source: types.Type, target: types.Type, value: ir.Value
) -> ir.Value:
    number = context.cast(builder, value, source, types.float64)
    first = builder.insert_element(FLOATS(None), number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))


def _define(
    function: Callable[..., object], operand: types.Type, result: types.Type, build: Callable[..., ir.Value]
) -> None:
    def signature(left: types.Type, right: types.Type) -> Any:
        return result(operand, operand) if operand in (left, right) else None

    type_callable(function)(lambda context: signature)
    lower_builtin(function, operand, operand)(lambda context, builder, _, operands: build(builder, *operands))


def _comparison(symbol: str) -> Callable[..., ir.Value]:
    return lambda builder, left, right: builder.fcmp_ordered(symbol, left, right)


for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    for _prefix in ("", "i"):
        _define(getattr(operator, _prefix + _name), LANES, LANES, getattr(ir.IRBuilder, _instruction))
for _name, _symbol in {"lt": "<", "le": "<=", "gt": ">", "ge": ">="}.items():
    _define(getattr(operator, _name), LANES, MASK, _comparison(_symbol))
_define(operator.and_, MASK, MASK, ir.IRBuilder.and_)


# --- The operations on lanes that have no operator, written as LLVM instructions.

VECTOR = types.Array(types.float64, 1, "C")
STREAM = types.Array(LANES, 1, "C")
PREFETCH_AHEAD = 4
MANTISSA_BITS = 52
EXPONENT_BIAS = 1023


def words(value: int) -> ir.Value:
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
def where(
    context: BaseContext, builder: ir.IRBuilder, mask: ir.Value, chosen: ir.Value, otherwise: ir.Value
) -> ir.Value:
    """In each lane, `chosen` if the mask holds, else `otherwise`."""
    return builder.select(mask, chosen, otherwise)


@instruction(LANES(LANES, LANES))
def at_most(context: BaseContext, builder: ir.IRBuilder, value: ir.Value, limit: ir.Value) -> ir.Value:
    """A NaN value stays NaN, and a NaN limit is ignored."""
    return builder.select(builder.fcmp_ordered("<", limit, value), limit, value)


@instruction(LANES(LANES, LANES))
def at_least(context: BaseContext, builder: ir.IRBuilder, value: ir.Value, limit: ir.Value) -> ir.Value:
    return builder.select(builder.fcmp_ordered(">", limit, value), limit, value)


@instruction(LANES(LANES))
def sqrt(context: BaseContext, builder: ir.IRBuilder, value: ir.Value) -> ir.Value:
    kind = ir.FunctionType(FLOATS, [FLOATS])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.sqrt.v{WIDTH}f64"), [value])


@instruction(LANES(LANES))
def erf(context: BaseContext, builder: ir.IRBuilder, value: ir.Value) -> ir.Value:
    scalar = context.get_function(math.erf, types.float64(types.float64))
    for lane in map(ir.IntType(32), range(WIDTH)):
        value = builder.insert_element(value, scalar(builder, [builder.extract_element(value, lane)]), lane)
    return value


@instruction(types.float64(LANES))
def first_lane(context: BaseContext, builder: ir.IRBuilder, value: ir.Value) -> ir.Value:
    return builder.extract_element(value, ir.IntType(32)(0))


@instruction(types.UniTuple(LANES, 2)(LANES))
def split_exponent(context: BaseContext, builder: ir.IRBuilder, value: ir.Value) -> ir.Value:
    """A mantissa from 1 to 2, and the power of two that it is multiplied by. For positive values."""
    bits = builder.bitcast(value, WORDS)
    mantissa = builder.or_(builder.and_(bits, words(2**MANTISSA_BITS - 1)), words(EXPONENT_BIAS << MANTISSA_BITS))
    power = builder.sub(builder.lshr(bits, words(MANTISSA_BITS)), words(EXPONENT_BIAS))
    # Only the newest processors convert 64-bit integers in vectors.
    power = builder.sitofp(builder.trunc(power, ir.VectorType(ir.IntType(32), WIDTH)), FLOATS)
    return cgutils.pack_array(builder, [builder.bitcast(mantissa, FLOATS), power])


@instruction(LANES(LANES))
def power_of_two(context: BaseContext, builder: ir.IRBuilder, value: ir.Value) -> ir.Value:
    """2 to the power of the integer in the last bits of the mantissa."""
    biased = builder.add(builder.bitcast(value, WORDS), words(EXPONENT_BIAS))
    return builder.bitcast(builder.shl(biased, words(MANTISSA_BITS)), FLOATS)


def _polynomial(typing: object, value: types.Type, coefficients: types.Type) -> Any:
    """Coefficients start with the constant. Terms pair up (Estrin's scheme), so few wait on each other."""

    def build(context: BaseContext, builder: ir.IRBuilder, _: object, operands: Sequence[ir.Value]) -> ir.Value:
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


def _prefetch(builder: ir.IRBuilder, address: ir.Value) -> None:
    """Kernels walk along a row for every year at once, which is more rows than the processor follows."""
    flag = ir.IntType(32)
    kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, flag, flag, flag])
    function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
    for_reading, keep_close, of_data = flag(0), flag(3), flag(1)
    builder.call(function, [builder.bitcast(address, cgutils.voidptr_t), for_reading, keep_close, of_data])


def _transfer(
    context: BaseContext,
    builder: ir.IRBuilder,
    vector: ir.Value,
    start: ir.Value,
    whole: Callable[..., None],
    single: Callable[..., None],
) -> None:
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
            # Backwards, so that of the lanes that share the last element, the right one comes last.
            lane = builder.sub(integer(WIDTH - 1), loop.index)
            index = builder.add(start, lane)
            single(builder.gep(array.data, [builder.select(builder.icmp_signed("<", index, last), index, last)]), lane)


@instruction(LANES(VECTOR, types.intp))
def load(context: BaseContext, builder: ir.IRBuilder, vector: ir.Value, start: ir.Value) -> ir.Value:
    """The elements from `start` on. Lanes beyond the end repeat the last."""
    result = cgutils.alloca_once_value(builder, FLOATS(None))

    def whole(address: ir.Value) -> None:
        builder.store(builder.load(address, align=8), result)

    def single(address: ir.Value, lane: ir.Value) -> None:
        builder.store(builder.insert_element(builder.load(result), builder.load(address), lane), result)

    _transfer(context, builder, vector, start, whole, single)
    return builder.load(result)


@instruction(types.none(VECTOR, types.intp, LANES))
def store(context: BaseContext, builder: ir.IRBuilder, vector: ir.Value, start: ir.Value, value: ir.Value) -> ir.Value:
    """Write from `start` on, leaving out lanes beyond the end."""

    def whole(address: ir.Value) -> None:
        builder.store(value, address, align=8)

    def single(address: ir.Value, lane: ir.Value) -> None:
        builder.store(builder.extract_element(value, lane), address)

    _transfer(context, builder, vector, start, whole, single)
    return context.get_dummy_value()


@instruction(LANES(STREAM))
def uniform(context: BaseContext, builder: ir.IRBuilder, stream: ir.Value) -> ir.Value:
    """Step each lane's SFC64 generator, and return its top 52 bits as a number strictly between 0 and 1."""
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
