"""Moving lanes to and from flat float32 arrays. Nothing here checks bounds."""

from __future__ import annotations

from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic

from wfo.lanes.datatype import Lanes, as_vector
from wfo.lanes.vector import FLOAT, Vector

literal_intrinsic = intrinsic(prefer_literal=True)


def are_constants(*kinds: Any) -> bool:
    return all(isinstance(kind, types.IntegerLiteral) for kind in kinds)


def _is_buffer(kind: Any) -> bool:
    return isinstance(kind, types.Array) and kind.dtype == types.float32 and kind.layout == "C"


def _pointer(context: Any, builder: Any, kind: Any, array: Any, start: Any, width: int) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [start]), ir.VectorType(FLOAT, width).as_pointer())


def _keep_in_memory(builder: Any) -> None:
    """An empty barrier. Without it LLVM serves a narrower load from the stored value, lane by lane."""
    builder.asm(ir.FunctionType(ir.VoidType(), []), "", "~{memory}", [], side_effect=True)


@literal_intrinsic
def load(_: Any, array: Any, start: Any, width: Any) -> Any:
    """`array.flat[start : start + width]` as lanes. `width` is a constant power of two."""
    if not (_is_buffer(array) and are_constants(width)):
        return None

    def emit(context: Any, builder: Any, call: Any, values: Any) -> Any:
        pointer = _pointer(context, builder, array, values[0], values[1], width.literal_value)
        return builder.load(pointer, align=4)

    return Lanes(width.literal_value)(array, types.intp, width), emit


@intrinsic
def store(_: Any, array: Any, start: Any, value: Any) -> Any:
    """Write lanes to `array.flat[start:]`."""
    if not (_is_buffer(array) and isinstance(value, Lanes)):
        return None

    def emit(context: Any, builder: Any, call: Any, values: Any) -> None:
        pointer = _pointer(context, builder, array, values[0], values[1], value.width)
        builder.store(values[2], pointer, align=4)
        _keep_in_memory(builder)

    return types.void(array, types.intp, value), emit


@literal_intrinsic
def fill(_: Any, number: Any, width: Any) -> Any:
    """One number in each of `width` lanes."""
    if not are_constants(width):
        return None

    def emit(context: Any, builder: Any, call: Any, values: Any) -> Any:
        return as_vector(context, builder, values[0], number, width.literal_value).value

    return Lanes(width.literal_value)(number, width), emit


def _field_pointers(context: Any, builder: Any, call: Any, values: Any, field: int, width: int) -> list[Any]:
    array, start, stride, rows = values[:4]
    first = builder.add(start, start.type(field * width))
    return [
        _pointer(context, builder, call.args[0], array, builder.add(first, builder.mul(row, stride)), width)
        for row in cgutils.unpack_tuple(builder, rows)
    ]


@literal_intrinsic
def load_records(_: Any, array: Any, start: Any, stride: Any, rows: Any, fields: Any, width: Any) -> Any:
    """Several records side by side: a tuple with one set of lanes for each field.

    A record begins at `start + row * stride` and has `fields` runs of `width` numbers.
    """
    if not are_constants(fields, width):
        return None
    result = types.UniTuple(Lanes(width.literal_value * len(rows)), fields.literal_value)

    def emit(context: Any, builder: Any, call: Any, values: Any) -> Any:
        loaded = []
        for field in range(result.count):
            pointers = _field_pointers(context, builder, call, values, field, width.literal_value)
            parts = [Vector(builder, builder.load(pointer, align=4)) for pointer in pointers]
            while len(parts) > 1:
                both = list(range(2 * parts[0].width))
                parts = [low.pick(both, high) for low, high in zip(parts[::2], parts[1::2], strict=True)]
            loaded.append(parts[0].value)
        return context.make_tuple(builder, result, loaded)

    return result(array, types.intp, types.intp, rows, fields, width), emit


@intrinsic
def store_records(_: Any, array: Any, start: Any, stride: Any, rows: Any, record: Any) -> Any:
    """The reverse of `load_records`."""
    width = record.dtype.width // len(rows)

    def emit(context: Any, builder: Any, call: Any, values: Any) -> None:
        for field, value in enumerate(cgutils.unpack_tuple(builder, values[4])):
            for part, pointer in enumerate(_field_pointers(context, builder, call, values, field, width)):
                lanes = list(range(part * width, (part + 1) * width))
                builder.store(Vector(builder, value).pick(lanes).value, pointer, align=4)
        _keep_in_memory(builder)

    return types.void(array, types.intp, types.intp, rows, record), emit
