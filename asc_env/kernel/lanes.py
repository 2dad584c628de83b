"""Lanes: a float for each of eight rows, which the processor works on all at once.

Kernels calculate with lanes as with single floats, and each lane gets the very same result. A plain
number stands for itself in every lane, and a comparison gives 1.0 or 0.0 in each.
"""

import math
import operator
from collections import namedtuple
from collections.abc import Callable, Iterable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typeconv import Conversion
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import intrinsic, lower_builtin, lower_cast, models, register_model

from asc_env.kernel.extremes import greatest, least

LANES = 8
Lanes = Any

_FLOATS = ir.VectorType(ir.DoubleType(), LANES)
_INDEX = cgutils.intp_t
_WORDS, _PAIR = ir.VectorType(ir.IntType(64), 2), 16  # bytes
_INTERLEAVED = (0, 8, 1, 9, 4, 12, 5, 13), (2, 10, 3, 11, 6, 14, 7, 15)


class _LanesType(types.Type):
    def can_convert_from(self, context: Any, other: Any) -> Any:
        return Conversion.safe if isinstance(other, types.Number | types.Boolean) else None


_LANES = _LanesType("Lanes")
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _FLOATS))


@intrinsic
def indices_from(_: Any, queue: Any, first: Any) -> Any:
    """An index for each lane, from `queue[first]` on. The queue must have that many."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        fields = context.make_array(queue)(context, builder, arguments[0])
        start = builder.gep(fields.data, [arguments[1]])
        places = (builder.gep(start, [_INDEX(lane)]) for lane in range(LANES))
        return cgutils.pack_array(builder, [builder.load(place) for place in places])

    return types.UniTuple(queue.dtype, LANES)(queue, types.intp), generate


@intrinsic
def gather(_: Any, records: Any, indices: Any) -> Any:
    """The records with these indices, as one whose fields are lanes. Unused ones cost nothing."""
    record = records.dtype
    if record.size % _PAIR:
        raise TypeError(f"gather needs records of a multiple of {_PAIR} bytes")

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def field(name: str) -> Any:
            # Two neighbours come with one load from each row, which halves the work.
            offset, item = record.offset(name), context.get_data_type(record.typeof(name))
            per_pair = _PAIR // context.get_abi_sizeof(item)
            pair, place = divmod(offset * per_pair // _PAIR, per_pair)
            pairs = [
                builder.load(cgutils.get_record_member(builder, row, pair * _PAIR, _WORDS), align=8)
                for row in rows
            ]
            even, odd = _joined(builder, pairs[0::2]), _joined(builder, pairs[1::2])
            kind = ir.VectorType(item, per_pair * LANES // 2)
            places = [lane % 2 * kind.count + lane // 2 * per_pair + place for lane in range(LANES)]
            values = _picked(
                builder, builder.bitcast(even, kind), builder.bitcast(odd, kind), places
            )
            return values if values.type == _FLOATS else builder.sitofp(values, _FLOATS)

        rows = _starts(context, builder, signature, arguments)
        return cgutils.pack_array(builder, [field(name) for name in record.fields])

    gathered = types.NamedUniTuple(_LANES, len(record), namedtuple("Gathered", record.fields))
    return gathered(records, indices), generate


@intrinsic
def scatter_scaled(_: Any, table: Any, indices: Any, quantities: Any, scales: Any) -> Any:
    """Fill the float32 rows with these indices, one from each lane, with as many columns as fit.

    Each scale is a gain, and a limit for either sign.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        def scaled(column: int) -> Any:
            gain, limit = (
                _vector(builder, [builder.extract_value(arguments[3], [column, part])] * LANES)
                for part in range(2)
            )
            value = builder.extract_value(arguments[2], column)
            value = builder.fmul(context.cast(builder, value, quantities[column], _LANES), gain)
            value = _min(builder, _max(builder, value, builder.fneg(limit)), limit)
            return builder.fptrunc(value, ir.VectorType(ir.FloatType(), LANES))

        columns = [scaled(column) for column in range(len(quantities))]
        starts = _starts(context, builder, signature, arguments)
        shape = context.make_array(table)(context, builder, arguments[0]).shape
        width = builder.extract_value(shape, 1)
        is_whole = builder.icmp_signed("==", width, _INDEX(len(columns)))
        with builder.if_else(is_whole, likely=True) as (whole, cut):
            with whole:
                _store_columns(builder, columns, starts)
            with cut:
                for count, column in enumerate(columns):
                    with builder.if_then(builder.icmp_signed(">", width, _INDEX(count))):
                        _store_columns(builder, [column], starts, count)

    return types.none(table, indices, quantities, scales), generate


def _store_columns(builder: Any, columns: list[Any], starts: list[Any], first: int = 0) -> None:
    """Up to four at a time, with the shuffles that stay within each half of a vector."""
    count = min(4, 2 ** (len(columns).bit_length() - 1))
    parts = columns[:count]
    for _ in range(count // 2):
        halves = zip(parts[: count // 2], parts[count // 2 :], strict=True)
        parts = [_picked(builder, *two, places) for two in halves for places in _INTERLEAVED]
    for lane, start in enumerate(starts):
        part, place = divmod(lane % 4 * count, 4)
        place += lane // 4 * 4
        piece = _picked(builder, parts[part], parts[part], range(place, place + count))
        target = builder.gep(start, [_INDEX(first)])
        builder.store(piece, builder.bitcast(target, piece.type.as_pointer()), align=4)
    if columns[count:]:
        _store_columns(builder, columns[count:], starts, first + count)


def _picked(builder: Any, one: Any, other: Any, places: Iterable[int]) -> Any:
    """The items at these places of both vectors, counted through."""
    places = list(places)
    return builder.shuffle_vector(one, other, ir.VectorType(ir.IntType(32), len(places))(places))


def _joined(builder: Any, vectors: list[Any]) -> Any:
    if len(vectors) == 1:
        return vectors[0]
    middle = len(vectors) // 2
    low, high = _joined(builder, vectors[:middle]), _joined(builder, vectors[middle:])
    return _picked(builder, low, high, range(2 * low.type.count))


def _starts(context: Any, builder: Any, signature: Any, arguments: Any) -> list[Any]:
    """Where the rows of a call's first argument start, whose indices are its second."""
    kind = signature.args[0]
    if signature.args[1] == _LANES:
        whole = builder.fptoui(arguments[1], ir.VectorType(ir.IntType(32), LANES))
        indices = [_lane(builder, whole, lane) for lane in range(LANES)]
    else:
        indices = cgutils.unpack_tuple(builder, arguments[1])
    array, rest = (
        context.make_array(kind)(context, builder, arguments[0]),
        [_INDEX(0)] * (kind.ndim - 1),
    )
    return [
        cgutils.get_item_pointer(
            context, builder, kind, array, [builder.zext(index, _INDEX), *rest]
        )
        for index in indices
    ]


def _vector(builder: Any, items: Iterable[Any]) -> Any:
    items = list(items)
    whole = ir.VectorType(items[0].type, len(items))(ir.Undefined)
    for index, item in enumerate(items):
        whole = builder.insert_element(whole, item, _INDEX(index))
    return whole


def _lane(builder: Any, vector: Any, lane: int) -> Any:
    return builder.extract_element(vector, _INDEX(lane))


@lower_cast(types.Boolean, _LanesType)
@lower_cast(types.Number, _LanesType)
def _spread(context: Any, builder: Any, kind: Any, _: Any, number: Any) -> Any:
    return _vector(builder, [context.cast(builder, number, kind, types.float64)] * LANES)


def _min(builder: Any, one: Any, other: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", other, one), other, one)


def _max(builder: Any, one: Any, other: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", other, one), other, one)


def _comparison(order: str) -> Callable[..., Any]:
    def instruction(builder: Any, one: Any, other: Any) -> Any:
        return builder.select(builder.fcmp_ordered(order, one, other), _FLOATS(1.0), _FLOATS(0.0))

    return instruction


def _of_llvm(name: str) -> Callable[..., Any]:
    def instruction(builder: Any, value: Any) -> Any:
        kind, full_name = ir.FunctionType(_FLOATS, [_FLOATS]), f"llvm.{name}.v{LANES}f64"
        function = cgutils.get_or_insert_function(builder.module, kind, full_name)
        return builder.call(function, [value])

    return instruction


def _define(function: Any, count: int, instruction: Callable[..., Any]) -> None:
    """Teach Numba a function of `count` arguments, for the calls in which any of them is lanes."""

    @infer_global(function)
    class Typing(AbstractTemplate):
        def generic(self, kinds: Any, keywords: Any) -> Any:
            return _LANES(*[_LANES] * count) if _LANES in kinds and len(kinds) == count else None

    @lower_builtin(function, *[_LanesType] * count)
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return instruction(builder, *arguments)


_define(operator.add, 2, ir.IRBuilder.fadd)
_define(operator.sub, 2, ir.IRBuilder.fsub)
_define(operator.mul, 2, ir.IRBuilder.fmul)
_define(operator.truediv, 2, ir.IRBuilder.fdiv)
_define(operator.eq, 2, _comparison("=="))
_define(operator.gt, 2, _comparison(">"))
_define(operator.ge, 2, _comparison(">="))
_define(least, 2, _min)
_define(greatest, 2, _max)
_define(abs, 1, _of_llvm("fabs"))
_define(math.floor, 1, _of_llvm("floor"))
