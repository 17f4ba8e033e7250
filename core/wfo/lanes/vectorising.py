"""Turning a function of plain numbers into a function of lanes."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from numba.core import cgutils, errors, types
from numba.extending import intrinsic

from wfo.base.errors import warn
from wfo.lanes.datatype import Lanes, as_vector
from wfo.lanes.vector import INT, Vector


def vectorised(function: Callable[..., Any]) -> Any:
    """Wrap a function of plain numbers so that compiled code can call it with lanes, or tuples of lanes.

    The function runs on all lanes at once if it can. If it branches on a value, or calls something that lanes do not
    support, it runs lane by lane: slower, with the same result.
    """

    def call_vectorised(typing: Any, *kinds: Any) -> Any:
        width = _leaves(kinds[0])[0].width
        callee = typing.resolve_value_type(function)
        try:
            inner, emit_call = typing.resolve_function_type(callee, kinds, {}), _all_at_once
        except errors.NumbaError:
            scalars = tuple(_with_leaves(kind, types.float64) for kind in kinds)
            inner, emit_call = typing.resolve_function_type(callee, scalars, {}), _lane_by_lane
            warn(
                f"{function.__name__}() branches on a value or calls something that wfo cannot vectorise, so it "
                "runs several times slower. wfo.plugin.choose(condition, a, b) can stand for an `if`."
            )
        result = _with_leaves(inner.return_type, Lanes(width))

        def emit(context: Any, builder: Any, call: Any, values: Any) -> Any:
            operands = cgutils.unpack_tuple(builder, values[0])
            target = context.get_function(callee, inner)
            return _join(context, builder, result, emit_call(context, builder, target, inner, operands, width))

        return result(types.StarArgTuple.from_types(kinds)), emit

    return intrinsic(call_vectorised)


def _leaves(kind: Any) -> list[Any]:
    return list(kind) if isinstance(kind, types.BaseTuple) else [kind]


def _with_leaves(kind: Any, leaf: Any) -> Any:
    return types.UniTuple(leaf, len(kind)) if isinstance(kind, types.BaseTuple) else leaf


def _split(builder: Any, kind: Any, value: Any) -> list[Any]:
    return cgutils.unpack_tuple(builder, value) if isinstance(kind, types.BaseTuple) else [value]


def _join(context: Any, builder: Any, kind: Any, parts: list[Any]) -> Any:
    return context.make_tuple(builder, kind, parts) if isinstance(kind, types.BaseTuple) else parts[0]


def _all_at_once(context: Any, builder: Any, target: Any, inner: Any, operands: Any, width: int) -> list[Any]:
    parts = _split(builder, inner.return_type, target(builder, operands))
    return [
        as_vector(context, builder, part, kind, width).value
        for part, kind in zip(parts, _leaves(inner.return_type), strict=True)
    ]


def _lane_by_lane(context: Any, builder: Any, target: Any, inner: Any, operands: Any, width: int) -> list[Any]:
    kinds = _leaves(inner.return_type)
    slots = [cgutils.alloca_once(builder, context.get_value_type(Lanes(width)), zfill=True) for _ in kinds]
    with cgutils.for_range(builder, INT(width)) as loop:
        scalars = []
        for kind, operand in zip(inner.args, operands, strict=True):
            lanes = [Vector(builder, part).lane(loop.index) for part in _split(builder, kind, operand)]
            wide = [context.cast(builder, lane, types.float32, types.float64) for lane in lanes]
            scalars.append(_join(context, builder, kind, wide))
        parts = _split(builder, inner.return_type, target(builder, scalars))
        for slot, part, kind in zip(slots, parts, kinds, strict=True):
            number = context.cast(builder, part, kind, types.float32)
            builder.store(builder.insert_element(builder.load(slot), number, loop.index), slot)
    return [builder.load(slot) for slot in slots]
