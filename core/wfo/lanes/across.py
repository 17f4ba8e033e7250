"""Operations across lanes: sums, extremes, and masks as the bits of an integer."""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import types
from numba.extending import intrinsic

from wfo.lanes.datatype import Lanes, Mask
from wfo.lanes.memory import are_constants, literal_intrinsic
from wfo.lanes.vector import INT, Vector, maximum, minimum


def _reduction(combine: Callable[[Vector, Vector], Vector]) -> Any:
    """Make a function for compiled code that combines all the lanes of a value into one number."""

    def reduce(_: Any, value: Any) -> Any:
        def emit(context: Any, builder: Any, call: Any, values: Any) -> Any:
            vector = Vector(builder, values[0])
            while vector.width > 1:
                lanes = list(range(vector.width))
                half = vector.width // 2
                vector = combine(vector.pick(lanes[:half]), vector.pick(lanes[half:]))
            return vector.lane(INT(0))

        return (types.float32(value), emit) if isinstance(value, Lanes) else None

    return intrinsic(reduce)


total = _reduction(operator.add)
least = _reduction(minimum)
greatest = _reduction(maximum)


@intrinsic
def bits(_: Any, mask: Any) -> Any:
    """A mask of up to 64 lanes as an integer, with lane 0 in the lowest bit."""

    def emit(context: Any, builder: Any, call: Any, values: Any) -> Any:
        return builder.zext(builder.bitcast(values[0], ir.IntType(mask.width)), ir.IntType(64))

    return (types.int64(mask), emit) if isinstance(mask, Mask) else None


@intrinsic
def count_bits(_: Any, word: Any) -> Any:
    return types.int64(types.int64), lambda context, builder, call, values: builder.ctpop(values[0])


@literal_intrinsic
def take_bits(_: Any, word: Any, count: Any, offset: Any, filler: Any) -> Any:
    """Take the lowest `count` set bits out of `word`, for a loop over the lanes that a mask chose.

    Returns a tuple of those bits' positions, each plus `offset`, and the word without them. If fewer than `count` bits
    are set, the tuple is padded with `filler`.
    """
    if not are_constants(count):
        return None
    places_type = types.UniTuple(types.int64, count.literal_value)
    result = types.Tuple((places_type, types.int64))

    def emit(context: Any, builder: Any, call: Any, values: Any) -> Any:
        rest, places = values[0], []
        for _ in range(places_type.count):
            place = builder.add(builder.cttz(rest, ir.IntType(1)(0)), values[2])
            places.append(builder.select(builder.icmp_signed("==", rest, rest.type(0)), values[3], place))
            rest = builder.and_(rest, builder.sub(rest, rest.type(1)))
        return context.make_tuple(builder, result, [context.make_tuple(builder, places_type, places), rest])

    return result(types.int64, count, types.int64, types.int64), emit
