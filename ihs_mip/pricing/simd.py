"""Eight floats that compiled code handles as one value, with one instruction where the CPU can.

Numba vectorises only long loops, and the loops over hubs are short. An `Octet`
supports ``+``, ``-`` and ``*``, also with a number. A comparison gives an integer with one bit
for each of the eight *lanes*. These functions exist only inside compiled code. Like Numba, they
check an index only if ``NUMBA_BOUNDSCHECK`` is set. An index must not be negative.
"""

import math
import operator
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import models, overload, register_model

from ihs_core.support.arrays import Floats
from ihs_core.support.compiling import inlined, interpreter

from . import simd_in_python

intrinsic: Callable[[Any], Any] = extending.intrinsic  # whose first parameter callers leave out

LANES = 8
ALL_LANES = 2**LANES - 1
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_POSITIONS = ir.VectorType(ir.IntType(32), LANES)


def empty_octets(*shape: int) -> Floats:
    """Zeros of shape ``(*shape, 8)``, placed so that no octet lies in two cache lines."""
    size = math.prod(shape) * LANES
    room = np.zeros(size + LANES)
    first = -room.ctypes.data // room.itemsize % LANES
    return room[first : first + size].reshape(*shape, LANES)


def as_octets(values: Floats) -> Floats:
    """A copy whose last axis is cut into octets. Zeros fill the last one."""
    *rows, n = values.shape
    found = empty_octets(*rows, -(-n // LANES))
    found.reshape(*rows, -1)[..., :n] = values
    return found


class _OctetType(types.Type):
    def __init__(self) -> None:
        super().__init__("Octet")


Octet = Any  # for annotations
_OCTET = _OctetType()


@register_model(_OctetType)
class _OctetModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


def _spread(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    """An octet as it is, or a number in all lanes."""
    if kind == _OCTET:
        return value
    number = context.cast(builder, value, kind, types.float64)
    first = builder.insert_element(_VECTOR(None), number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, _POSITIONS([0] * LANES))


def _operation(result: Any, emit: Callable[..., Any]) -> Any:
    """A function of two octets or numbers."""

    def typed(_: Any, x: Any, y: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            pairs = zip(values, signature.args, strict=True)
            return emit(builder, *(_spread(context, builder, *pair) for pair in pairs))

        return result(x, y), generate

    typed.__name__ = emit.__name__.lstrip("_")
    return intrinsic(typed)


def _minimum(builder: Any, x: Any, y: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", x, y), x, y)


def _maximum(builder: Any, x: Any, y: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", x, y), x, y)


def _comparison(sign: str) -> Any:
    def emit(builder: Any, x: Any, y: Any) -> Any:
        bits = builder.bitcast(builder.fcmp_ordered(sign, x, y), ir.IntType(LANES))
        return builder.zext(bits, ir.IntType(64))

    return _operation(types.int64, emit)


def _define(symbol: Any, function: Any) -> None:
    @overload(symbol, jit_options={"forceinline": True})
    def for_octets(x: Any, y: Any) -> Any:
        def apply(x: Any, y: Any) -> Any:
            return function(x, y)

        return apply if _OCTET in (x, y) else None


minimum, maximum = _operation(_OCTET, _minimum), _operation(_OCTET, _maximum)
_define(operator.add, _operation(_OCTET, lambda b, x, y: b.fadd(x, y, flags=["contract"])))
_define(operator.sub, _operation(_OCTET, lambda builder, x, y: builder.fsub(x, y)))
_define(operator.mul, _operation(_OCTET, lambda b, x, y: b.fmul(x, y, flags=["contract"])))
_define(operator.le, _comparison("<="))
_define(operator.lt, _comparison("<"))


@intrinsic
def full(_: Any, number: Any) -> Any:
    """The number in all lanes."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _spread(context, builder, values[0], number)

    return _OCTET(number), generate


def _address(context: Any, builder: Any, kinds: Any, values: Any) -> Any:
    array = context.make_array(kinds[0])(context, builder, values[0])
    given = zip(cgutils.unpack_tuple(builder, values[1]), kinds[1], strict=True)
    index = [context.cast(builder, value, kind, types.intp) for value, kind in given]
    shape = cgutils.unpack_tuple(builder, array.shape)
    if context.enable_boundscheck:
        for position, size in zip([*index, shape[-1].type(LANES - 1)], shape, strict=True):
            cgutils.do_boundscheck(context, builder, position, size)
    offset = index[0]
    for size, position in zip(shape[1:], index[1:], strict=False):
        offset = builder.add(builder.mul(offset, size), position)
    return builder.gep(builder.bitcast(array.data, _VECTOR.as_pointer()), [offset])


def _holds_octets(array: Any, index: Any) -> bool:
    return array.layout == "C" and array.dtype == types.float64 and array.ndim == len(index) + 1


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """``array[index]``, for an array whose last axis has eight entries."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature.args, values), align=8)

    return (_OCTET(array, index), generate) if _holds_octets(array, index) else None


@intrinsic
def store(_: Any, array: Any, index: Any, octet: Any) -> Any:
    """``array[index] = octet``."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, signature.args, values), align=8)

    return (types.none(array, index, octet), generate) if _holds_octets(array, index) else None


@intrinsic
def where(_: Any, bits: Any, x: Any, y: Any) -> Any:
    """`x` in the lanes whose bit is set, and `y` in the others."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        byte = context.cast(builder, values[0], bits, types.uint8)
        mask = builder.bitcast(byte, ir.VectorType(ir.IntType(1), LANES))
        first, second = (_spread(context, builder, values[at], signature.args[at]) for at in (1, 2))
        return builder.select(mask, first, second)

    return _OCTET(bits, x, y), generate


def _fold(builder: Any, value: Any, combine: Callable[[Any, Any], Any]) -> Any:
    for distance in (4, 2, 1):
        partners = _POSITIONS([lane ^ distance for lane in range(LANES)])
        value = combine(value, builder.shuffle_vector(value, value, partners))
    return builder.extract_element(value, ir.IntType(32)(0))


@intrinsic
def least(_: Any, octet: Any) -> Any:
    """The smallest of the eight."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _fold(builder, values[0], partial(_minimum, builder))

    return types.float64(octet), generate


@intrinsic
def sum_of(_: Any, octet: Any) -> Any:
    """The sum of the eight."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _fold(builder, values[0], builder.fadd)

    return types.float64(octet), generate


@intrinsic
def first_lane(_: Any, bits: Any) -> Any:
    """The position of the lowest bit that is set."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        wide = context.cast(builder, values[0], bits, types.int64)
        return builder.cttz(wide, ir.IntType(1)(0))

    return types.int64(bits), generate


for _name in (minimum, maximum, full, load, store, where, least, sum_of, first_lane):
    interpreter.define(_name, getattr(simd_in_python, _name.__name__))


@inlined
def is_single(bits: int) -> bool:
    """Whether at most one bit is set."""
    return bits & (bits - 1) == 0
