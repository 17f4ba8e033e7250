"""The numba type of lanes, and the Python and numpy operations that work on it."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import types
from numba.core.typing.templates import AbstractTemplate, infer_global, signature
from numba.extending import lower_builtin, models, register_model

from wfo.base.branchless import choose
from wfo.lanes import maths
from wfo.lanes.vector import FLOAT, Vector, maximum, minimum, where


class Lanes(types.Type):
    """`width` float32 numbers that every operation treats side by side."""

    def __init__(self, width: int) -> None:
        self.width = width
        super().__init__(name=f"{type(self).__name__}{width}")


class Mask(types.Type):
    """The outcome of comparing lanes: one truth value for each lane."""

    def __init__(self, width: int) -> None:
        self.width = width
        super().__init__(name=f"Mask{width}")


@register_model(Lanes)
@register_model(Mask)
class VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Lanes | Mask) -> None:
        element = FLOAT if isinstance(kind, Lanes) else ir.IntType(1)
        super().__init__(manager, kind, ir.VectorType(element, kind.width))


def as_vector(context: Any, builder: Any, value: Any, kind: Any, width: int) -> Vector:
    """Convert a value to a `Vector`. A plain number is copied into every lane."""
    if isinstance(kind, (Lanes, Mask)):
        return Vector(builder, value)
    return Vector.broadcast(builder, context.cast(builder, value, kind, types.float32), width)


def _width(kinds: tuple[Any, ...], pattern: str) -> int | None:
    """The arguments' common width, if they fit the pattern: n for a number, m for a mask."""
    allowed = {"n": (Lanes, types.Float, types.Integer), "m": (Mask,)}
    widths = {kind.width for kind in kinds if isinstance(kind, (Lanes, Mask))}
    if len(kinds) != len(pattern) or len(widths) != 1:
        return None
    fits = all(isinstance(kind, allowed[sort]) for kind, sort in zip(kinds, pattern, strict=True))
    return widths.pop() if fits else None


def _define(function: Any, pattern: str, result: type, emit: Callable[..., Vector]) -> None:
    """Teach numba to apply `function` to lanes. `pattern` is as in `_width`, and `emit` generates the code."""

    class Template(AbstractTemplate):
        key = function
        prefer_literal = True

        def generic(self, args: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
            width = None if keywords else _width(args, pattern)
            return signature(result(width), *args) if width else None

    def lower(context: Any, builder: Any, call: Any, values: tuple[Any, ...]) -> Any:
        operands = [
            as_vector(context, builder, value, kind, call.return_type.width)
            for value, kind in zip(values, call.args, strict=True)
        ]
        if emit is maths.power and isinstance(call.args[1], types.IntegerLiteral):
            return maths.whole_power(operands[0], call.args[1].literal_value).value
        return emit(*operands).value

    infer_global(function, types.Function(Template))
    choices: list[tuple[type, ...]] = [()]
    for sort in pattern:
        kinds = (Mask,) if sort == "m" else (Lanes, types.Number)
        choices = [(*choice, kind) for choice in choices for kind in kinds]
    for choice in choices:
        if set(choice) != {types.Number}:
            lower_builtin(function, *choice)(lower)


def _comparison(relation: str) -> Callable[[Vector, Vector], Vector]:
    return lambda first, second: first.compare(relation, second)


_OPERATIONS: list[tuple[tuple[Any, ...], str, type, Callable[..., Vector]]] = [
    ((operator.add, operator.iadd), "nn", Lanes, operator.add),
    ((operator.sub, operator.isub), "nn", Lanes, operator.sub),
    ((operator.mul, operator.imul), "nn", Lanes, operator.mul),
    ((operator.truediv, operator.itruediv), "nn", Lanes, operator.truediv),
    ((operator.pow, operator.ipow, np.power, math.pow), "nn", Lanes, maths.power),
    ((operator.neg,), "n", Lanes, operator.neg),
    ((abs, np.abs, math.fabs), "n", Lanes, maths.absolute),
    ((min, np.minimum), "nn", Lanes, minimum),
    ((max, np.maximum), "nn", Lanes, maximum),
    ((np.sqrt, math.sqrt), "n", Lanes, maths.sqrt),
    ((np.exp, math.exp), "n", Lanes, maths.exp),
    ((np.exp2, math.exp2), "n", Lanes, maths.exp2),
    ((np.log, math.log), "n", Lanes, maths.log),
    ((np.arccos, math.acos), "n", Lanes, maths.arccos),
    ((np.arctan2, math.atan2), "nn", Lanes, maths.arctan2),
    ((choose, np.where), "mnn", Lanes, where),
    ((operator.lt,), "nn", Mask, _comparison("<")),
    ((operator.le,), "nn", Mask, _comparison("<=")),
    ((operator.gt,), "nn", Mask, _comparison(">")),
    ((operator.ge,), "nn", Mask, _comparison(">=")),
    ((operator.and_,), "mm", Mask, lambda first, second: first.emit("and_", second)),
    ((operator.or_,), "mm", Mask, lambda first, second: first.emit("or_", second)),
]
for _functions, _pattern, _result, _emit in _OPERATIONS:
    for _function in _functions:
        _define(_function, _pattern, _result, _emit)
