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


class _LanesType(types.Type):
    def can_convert_from(self, context: Any, other: Any) -> Any:
        return Conversion.safe if isinstance(other, types.Number | types.Boolean) else None


_LANES = _LanesType("Lanes")
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _FLOATS))


@intrinsic
def indices_from(_: Any, queue: Any, first: Any) -> Any:
    """An index for each lane, from `queue[first]` on. Past its end, the last one is repeated."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def index(lane: int) -> Any:
            place = builder.add(arguments[1], _INDEX(lane))
            place = builder.select(builder.icmp_signed("<", place, last), place, last)
            return builder.load(builder.gep(fields.data, [place]))

        fields = context.make_array(queue)(context, builder, arguments[0])
        last = builder.sub(fields.nitems, _INDEX(1))
        return cgutils.pack_array(builder, [index(lane) for lane in range(LANES)])

    return types.UniTuple(queue.dtype, LANES)(queue, types.intp), generate


@intrinsic
def gather(_: Any, records: Any, indices: Any) -> Any:
    """The records with these indices, as one whose fields are lanes. Unused ones cost nothing."""
    record = records.dtype

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def field(name: str) -> Any:
            offset, item = record.offset(name), context.get_data_type(record.typeof(name))
            places = (cgutils.get_record_member(builder, row, offset, item) for row in rows)
            values = _vector(builder, map(builder.load, places))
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
        rows = {
            start: _vector(builder, (_lane(builder, column, lane) for column in columns))
            for lane, start in enumerate(_starts(context, builder, signature, arguments))
        }
        shape = context.make_array(table)(context, builder, arguments[0]).shape
        width = builder.extract_value(shape, 1)
        with builder.if_else(builder.icmp_signed("==", width, _INDEX(len(columns)))) as (
            whole,
            cut,
        ):
            with whole:
                for start, row in rows.items():
                    builder.store(row, builder.bitcast(start, row.type.as_pointer()), align=4)
            with cut:
                for start, row in rows.items():
                    source = builder.bitcast(cgutils.alloca_once_value(builder, row), start.type)
                    cgutils.raw_memcpy(builder, start, source, width, itemsize=4)

    return types.none(table, indices, quantities, scales), generate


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
