"""A short vector of floats as a value of compiled code: 64 single or 32 double ones.

The search prices 64 shifts of an event at once, and the routing serves 32 destinations at once.
numba's own loops keep such vectors in memory; as one LLVM value they stay in the registers of any
processor. `+`, `-` and `*` work between lanes and with numbers. Nothing here checks bounds.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

LANES = 64
DOUBLE_LANES = 32

Lanes = Any
"""For annotations: the type exists in compiled code only."""

_INDEX = ir.IntType(32)


class _LanesType(types.Type):
    def __init__(self, number: Any) -> None:
        self.number = types.float32 if number == types.float32 else types.float64
        self.count = LANES if number == types.float32 else DOUBLE_LANES
        super().__init__(name=f"Lanes({self.number})")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _LanesType) -> None:
        element = manager.lookup(kind.number).get_value_type()
        super().__init__(manager, kind, ir.VectorType(element, kind.count))


def _lanes_among(*kinds: Any) -> Any:
    return next((kind for kind in kinds if isinstance(kind, _LanesType)), None)


def _vectors(context: Any, builder: Any, signature: Any, arguments: Any) -> list[Any]:
    """The arguments as vectors: a number fills all lanes."""
    lanes, vectors = _lanes_among(*signature.args, signature.return_type), []
    for value, kind in zip(arguments, signature.args, strict=True):
        if kind != lanes:
            number = context.cast(builder, value, kind, lanes.number)
            empty = context.get_value_type(lanes)(ir.Undefined)
            first = builder.insert_element(empty, number, _INDEX(0))
            value = builder.shuffle_vector(first, first, ir.VectorType(_INDEX, lanes.count)(None))
        vectors.append(value)
    return vectors


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    kind = signature.args[0]
    array = context.make_array(kind)(context, builder, arguments[0])
    index = context.cast(builder, arguments[1], signature.args[1], types.intp)
    stored = ir.VectorType(context.get_value_type(kind.dtype), _LanesType(kind.dtype).count)
    return builder.bitcast(builder.gep(array.data, [index]), stored.as_pointer())


@intrinsic
def load(typing: Any, array: Any, index: Any) -> Any:
    """The lanes from a flat index on, in a contiguous array. Whole numbers become doubles."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = builder.load(_address(context, builder, signature, arguments), align=4)
        if isinstance(array.dtype, types.Integer):
            return builder.sitofp(vector, context.get_value_type(signature.return_type))
        return vector

    return _LanesType(array.dtype)(array, index), emit


@intrinsic
def store(typing: Any, array: Any, index: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address, vector = _address(context, builder, signature, arguments), arguments[2]
        if isinstance(array.dtype, types.Integer):
            whole = ir.VectorType(context.get_value_type(array.dtype), lanes.count)
            vector = builder.fptosi(vector, whole)
        builder.store(vector, address, align=4)

    return (types.void(array, index, lanes), emit) if lanes == _LanesType(array.dtype) else None


@intrinsic
def filled(typing: Any, number: Any) -> Any:
    """Single lanes for a float32, else double ones."""
    return _LanesType(number)(number), lambda *call: _vectors(*call)[0]


def _choice(comparison: str) -> Any:
    def emit(*call: Any) -> Any:
        left, right, then, otherwise = _vectors(*call)
        return call[1].select(call[1].fcmp_ordered(comparison, left, right), then, otherwise)

    def operation(typing: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
        return _lanes_among(left, right)(left, right, then, otherwise), emit

    return intrinsic(operation)


def _binary(emit: Callable[..., Any], result: Any = None) -> Any:
    def operation(typing: Any, left: Any, right: Any) -> Any:
        signature = (result or _lanes_among(left, right))(left, right)
        return signature, lambda *call: emit(call[1], *_vectors(*call))

    return intrinsic(operation)


def _fold(combine: Callable[..., Any]) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector, width = arguments[0], signature.args[0].count
        while width > 1:
            width //= 2
            picks = [ir.VectorType(_INDEX, width)(list(range(at, at + width))) for at in (0, width)]
            vector = combine(builder, *(builder.shuffle_vector(vector, vector, p) for p in picks))
        return builder.extract_element(vector, _INDEX(0))

    def operation(typing: Any, lanes: Any) -> Any:
        return lanes.number(lanes), emit

    return intrinsic(operation)


def _lesser(builder: Any, left: Any, right: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", left, right), left, right)


def _greater(builder: Any, left: Any, right: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", left, right), left, right)


def _bits(comparison: str) -> Any:
    """Bit i of the result is set where the comparison holds in lane i."""

    def emit(builder: Any, left: Any, right: Any) -> Any:
        holds = builder.fcmp_ordered(comparison, left, right)
        return builder.zext(builder.bitcast(holds, ir.IntType(left.type.count)), ir.IntType(64))

    return _binary(emit, types.int64)


where_less, where_equal = _choice("<"), _choice("==")
minimum, maximum = _binary(_lesser), _binary(_greater)
less_bits, equal_bits = _bits("<"), _bits("==")
least = _fold(_lesser)
total = _fold(lambda builder, left, right: builder.fadd(left, right))


@intrinsic
def lowest_bit(typing: Any, bits: Any) -> Any:
    return types.int64(bits), lambda *call: call[1].cttz(call[3][0], cgutils.false_bit)


def _define(symbol: Any, instruction: str) -> None:
    def emit(*call: Any) -> Any:
        return getattr(call[1], instruction)(*_vectors(*call), flags=["contract"])

    type_callable(symbol)(lambda context: lambda left, right: _lanes_among(left, right))
    for kinds in (_LanesType, _LanesType), (_LanesType, types.Number), (types.Number, _LanesType):
        lower_builtin(symbol, *kinds)(emit)


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
