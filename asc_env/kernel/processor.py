"""Instructions of the processor that Numba has no words for. Only kernels can call these."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core.cgutils import for_range_slice, intp_t, memset, raw_memcpy, unpack_tuple, voidptr_t
from numba.extending import intrinsic

_INT = ir.IntType(32)
_CACHE_LINE, _MOST_PREFETCHED = 64, 8192  # bytes


def _first_item(context: Any, builder: Any, array_type: Any, array: Any) -> Any:
    return context.make_array(array_type)(context, builder, array).data


@intrinsic
def erase(_: Any, array: Any) -> Any:
    """Fill a contiguous array with zeros."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        fields = context.make_array(array)(context, builder, arguments[0])
        memset(builder, fields.data, builder.mul(fields.nitems, fields.itemsize), 0)

    return types.none(array), generate


@intrinsic
def copy(_: Any, source: Any, target: Any) -> Any:
    """Fill a contiguous array from another of its type, which is at least as long."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        start = _first_item(context, builder, source, arguments[0])
        fields = context.make_array(target)(context, builder, arguments[1])
        raw_memcpy(builder, fields.data, start, fields.nitems, fields.itemsize)

    return types.none(source, target), generate


@intrinsic
def prefetch(_: Any, array: Any) -> Any:
    """Have the start of a contiguous array brought into the cache, without waiting for it."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        fields = context.make_array(array)(context, builder, arguments[0])
        start = builder.bitcast(fields.data, voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [voidptr_t, _INT, _INT, _INT])
        fetch = builder.module.declare_intrinsic("llvm.prefetch", [voidptr_t], kind)
        size, most = builder.mul(fields.nitems, fields.itemsize), intp_t(_MOST_PREFETCHED)
        size = builder.select(builder.icmp_signed("<", size, most), size, most)
        with for_range_slice(builder, intp_t(0), size, intp_t(_CACHE_LINE)) as (offset, _):
            builder.call(fetch, [builder.gep(start, [offset]), _INT(0), _INT(2), _INT(1)])

    return types.none(array), generate


@intrinsic
def exchange(_: Any, signals: Any, index: Any, value: Any) -> Any:
    """Replace an int64 that other threads use too, and return what it was."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        place = builder.gep(_first_item(context, builder, signals, arguments[0]), [arguments[1]])
        return builder.atomic_rmw("xchg", place, arguments[2], "seq_cst")

    return types.int64(signals, types.int64, types.int64), generate


@intrinsic
def store(_: Any, words: Any, value: Any) -> Any:
    """Put any value into an int64 array that has room for it. Arrays in it are not copied."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        start = _first_item(context, builder, words, arguments[0])
        builder.store(arguments[1], builder.bitcast(start, arguments[1].type.as_pointer()))

    return types.none(words, value), generate


@intrinsic
def load_like(_: Any, words: Any, example: Any) -> Any:
    """What `store` has put there, which must have the type of `example`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        start = _first_item(context, builder, words, arguments[0])
        return builder.load(builder.bitcast(start, arguments[1].type.as_pointer()))

    return example(words, example), generate


@intrinsic
def call_at(_: Any, address: Any, given: Any) -> Any:
    """Call the kernel at an address. It was compiled for the tuple `given`, and returns nothing."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        kinds, values = list(given), unpack_tuple(builder, arguments[1])
        kind = context.call_conv.get_function_type(types.none, kinds)
        function = builder.inttoptr(arguments[0], kind.as_pointer())
        context.call_conv.call_function(builder, function, types.none, kinds, values)

    return types.none(types.int64, given), generate


@intrinsic
def store_scaled(_: Any, row: Any, quantities: Any, scales: Any) -> Any:
    """Fill a float32 row in one go. Each scale is a gain, and a limit for either sign."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        def vector(values: Any, *path: int) -> Any:
            whole = ir.VectorType(ir.DoubleType(), len(quantities))(ir.Undefined)
            for index in range(len(quantities)):
                item = builder.extract_value(values, [index, *path])
                whole = builder.insert_element(whole, item, _INT(index))
            return whole

        high = vector(arguments[2], 1)
        value = builder.fmul(vector(arguments[1]), vector(arguments[2], 0))
        for order, limit in ((">", builder.fneg(high)), ("<", high)):
            value = builder.select(builder.fcmp_ordered(order, value, limit), value, limit)
        value = builder.fptrunc(value, ir.VectorType(ir.FloatType(), len(quantities)))
        start = _first_item(context, builder, row, arguments[0])
        builder.store(value, builder.bitcast(start, value.type.as_pointer()), align=4)

    return types.none(row, quantities, scales), generate
