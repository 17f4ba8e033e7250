"""Moving lanes to and from flat float32 arrays. Nothing here checks bounds.

Each public function that moves data is a numba intrinsic. It receives the types of its arguments, and returns a
signature and an `emit` function that generates LLVM code. Callers leave out the first argument, `_`.
"""

from __future__ import annotations

from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic

from wfo.lanes.datatype import Lanes, as_vector
from wfo.lanes.processor import has_feature
from wfo.lanes.vector import FLOAT, INT, Vector

literal_intrinsic = intrinsic(prefer_literal=True)


def are_constants(*kinds: Any) -> bool:
    return all(isinstance(kind, types.IntegerLiteral) for kind in kinds)


def _is_buffer(kind: Any) -> bool:
    return isinstance(kind, types.Array) and kind.dtype == types.float32 and kind.layout == "C"


def _pointer(context: Any, builder: Any, kind: Any, array: Any, start: Any, width: int) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [start]), ir.VectorType(FLOAT, width).as_pointer())


def _keep_in_memory(builder: Any) -> None:
    """Emit a barrier that makes later loads read from memory.

    Without it, LLVM replaces a narrower load that follows a store by picking lanes from the stored value one by one.
    """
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


@intrinsic
def store_doubles(_: Any, array: Any, start: Any, value: Any) -> Any:
    """As `store`, into an array of float64."""
    if not (array.dtype == types.float64 and array.layout == "C" and isinstance(value, Lanes)):
        return None

    def emit(context: Any, builder: Any, call: Any, values: Any) -> None:
        doubles = Vector(builder, values[2]).convert("fpext", ir.DoubleType()).value
        first = builder.gep(context.make_array(array)(context, builder, values[0]).data, [values[1]])
        builder.store(doubles, builder.bitcast(first, doubles.type.as_pointer()), align=8)

    return types.void(array, types.intp, value), emit


@intrinsic
def prefetch(_: Any, array: Any, place: Any) -> Any:
    """Ask the processor to fetch the memory of `array.flat[place]`, which will be written soon."""

    def emit(context: Any, builder: Any, call: Any, values: Any) -> None:
        pointer = builder.gep(context.make_array(array)(context, builder, values[0]).data, [values[1]])
        pointer = builder.bitcast(pointer, cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [pointer.type, INT, INT, INT])
        for_reading, into_level_two, is_data = INT(0), INT(2), INT(1)
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [pointer, for_reading, into_level_two, is_data])

    return types.void(array, types.intp), emit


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
    """Load one record for each of `rows`, and join them field by field into a tuple of lanes.

    A record begins at `start + row * stride`, and has `fields` fields of `width` numbers each. Each item of the result
    holds one field of all the records, so it has `width * len(rows)` lanes.
    """
    if not are_constants(fields, width):
        return None
    result = types.UniTuple(Lanes(width.literal_value * len(rows)), fields.literal_value)

    def emit(context: Any, builder: Any, call: Any, values: Any) -> Any:
        loaded = []
        for field in range(result.count):
            pointers = _field_pointers(context, builder, call, values, field, width.literal_value)
            loaded.append(_joined([Vector(builder, builder.load(pointer, align=4)) for pointer in pointers]).value)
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


@literal_intrinsic
def fill_fields(_: Any, array: Any, stride: Any, places: Any, fields: Any, width: Any) -> Any:
    """Load single numbers and repeat each over `width` lanes, giving a tuple with one item for each field.

    An item holds the numbers at `place + field * stride` for all the `places`, side by side.
    """
    if not (_is_buffer(array) and are_constants(fields, width)):
        return None
    result = types.UniTuple(Lanes(width.literal_value * len(places)), fields.literal_value)

    def emit(context: Any, builder: Any, call: Any, values: Any) -> Any:
        data, filled = context.make_array(array)(context, builder, values[0]).data, []
        for field in range(result.count):
            first = builder.gep(data, [builder.mul(values[1], values[1].type(field))])
            numbers = (builder.load(builder.gep(first, [place])) for place in cgutils.unpack_tuple(builder, values[2]))
            filled.append(_joined([Vector.broadcast(builder, one, width.literal_value) for one in numbers]).value)
        return context.make_tuple(builder, result, filled)

    return result(array, types.intp, places, fields, width), emit


@intrinsic
def store_fields(_: Any, array: Any, start: Any, stride: Any, record: Any) -> Any:
    """Write a tuple of lanes to an array, with item number `field` at `start + field * stride`."""

    def emit(context: Any, builder: Any, call: Any, values: Any) -> None:
        for field, value in enumerate(cgutils.unpack_tuple(builder, values[3])):
            place = builder.add(values[1], builder.mul(values[2], values[2].type(field)))
            builder.store(value, _pointer(context, builder, array, values[0], place, record.dtype.width), align=4)
        _keep_in_memory(builder)

    return types.void(array, types.intp, types.intp, record), emit


@intrinsic
def store_chosen(_: Any, array: Any, start: Any, value: Any, mask: Any) -> Any:
    """Of 16 lanes, write those where `mask` is true next to each other, from `start` on.

    All 16 places from `start` may be overwritten, however few lanes are chosen.
    """
    if not (_is_buffer(array) and isinstance(value, Lanes) and value.width == 16):
        return None

    def emit(context: Any, builder: Any, call: Any, values: Any) -> None:
        place, lanes, chosen = values[1:]
        if has_feature("avx512f"):
            kind = ir.FunctionType(lanes.type, [lanes.type, lanes.type, chosen.type])
            compress = cgutils.get_or_insert_function(builder.module, kind, "llvm.x86.avx512.mask.compress.v16f32")
            packed = builder.call(compress, [lanes, lanes, chosen])
            builder.store(packed, _pointer(context, builder, array, values[0], place, 16), align=4)
            return
        data = context.make_array(array)(context, builder, values[0]).data
        word = builder.zext(builder.bitcast(chosen, ir.IntType(16)), place.type)
        if has_feature("avx2"):
            for first in (0, 8):
                byte = builder.and_(builder.lshr(word, word.type(first)), word.type(255))
                packed = _packed_by_avx2(
                    builder, Vector(builder, lanes).pick(list(range(first, first + 8))).value, byte
                )
                builder.store(packed, _pointer(context, builder, array, values[0], place, 8), align=4)
                place = builder.add(place, builder.ctpop(byte))
            return
        for lane in range(16):
            builder.store(builder.extract_element(lanes, INT(lane)), builder.gep(data, [place]))
            place = builder.add(place, builder.and_(builder.lshr(word, word.type(lane)), word.type(1)))

    return types.void(array, types.intp, value, mask), emit


def _packed_by_avx2(builder: Any, eight: Any, byte: Any) -> Any:
    """Eight lanes with those first whose bits are set in `byte`. A table has the order for each of its values."""
    row, name = ir.VectorType(ir.IntType(8), 8), "wfo_chosen_first"
    if (table := builder.module.globals.get(name)) is None:
        orders = [row(sorted(range(8), key=lambda lane: not bits >> lane & 1)) for bits in range(256)]
        table = cgutils.global_constant(builder, name, ir.ArrayType(row, 256)(orders))
    order = builder.zext(builder.load(builder.gep(table, [byte.type(0), byte]), align=1), ir.VectorType(INT, 8))
    kind = ir.FunctionType(eight.type, [eight.type, order.type])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, "llvm.x86.avx2.permps"), [eight, order])


@intrinsic
def load_rows(_: Any, table: Any, rows: Any) -> Any:
    """Look up a row of an eight-column table for each of 16 lanes, and return the columns as a tuple of lanes.

    `rows` holds each lane's row number, which is rounded down. Loading whole rows and transposing them is faster than
    the processor's gather instruction, where it has one.
    """
    if not (_is_buffer(table) and isinstance(rows, Lanes)):
        return None
    result = types.UniTuple(rows, 8)

    def emit(context: Any, builder: Any, call: Any, values: Any) -> Any:
        starts = Vector(builder, values[1]).convert("fptosi", INT).emit("shl", 3)
        spilled = cgutils.alloca_once(builder, starts.value.type)
        builder.store(starts.value, spilled)
        first = builder.bitcast(spilled, INT.as_pointer())
        builder.asm(ir.FunctionType(ir.VoidType(), [first.type]), "", "r,~{memory}", [first], side_effect=True)

        def row(lane: int) -> Vector:
            start = builder.zext(builder.load(builder.gep(first, [INT(lane)])), ir.IntType(64))
            return Vector(builder, builder.load(_pointer(context, builder, table, values[0], start, 8), align=4))

        def mixed(one: Vector, other: Vector, order: tuple[int, ...]) -> Vector:
            """Shuffle each run of four lanes by `order`, in which 0 to 3 pick from `one` and 4 to 7 from `other`."""
            runs = range(0, rows.width, 4)
            return one.pick([run + lane % 4 + lane // 4 * rows.width for run in runs for lane in order], other)

        def by_column(first_lane: int) -> list[Vector]:
            """Transpose the rows of the four lanes from `first_lane`, and of the four from `first_lane + 8`.

            Result number k holds columns k and k + 4 of those rows.
            """
            a, b, c, d = (_joined([row(lane), row(lane + 8)]) for lane in range(first_lane, first_lane + 4))
            halves = [(mixed(a, b, order), mixed(c, d, order)) for order in ((0, 4, 1, 5), (2, 6, 3, 7))]
            return [mixed(*pair, order) for pair in halves for order in ((0, 1, 4, 5), (2, 3, 6, 7))]

        pairs = list(zip(by_column(0), by_column(4), strict=True))
        picks = [[run + lane + later for run in (0, 16, 8, 24) for lane in range(4)] for later in (0, 4)]
        columns = [low.pick(pick, high).value for pick in picks for low, high in pairs]
        return context.make_tuple(builder, result, columns)

    return result(table, rows), emit


def _joined(parts: list[Vector]) -> Vector:
    while len(parts) > 1:
        both = list(range(2 * parts[0].width))
        parts = [low.pick(both, high) for low, high in zip(parts[::2], parts[1::2], strict=True)]
    return parts[0]
