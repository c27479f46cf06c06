"""A Numba type for eight floats that are worked on at once.

Each operation on it becomes a vector instruction (or several, on a processor with narrower vectors). Plain numbers
convert to it. Numba's loop vectoriser cannot do this for a recursion such as a Kalman filter, and has no vector
exponential or logarithm.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core.base import BaseContext
from numba.core.typeconv import Conversion
from numba.extending import lower_builtin, lower_cast, models, register_model, type_callable, typeof_impl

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
