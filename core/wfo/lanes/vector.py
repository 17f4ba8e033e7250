"""LLVM vectors behind Python's operators, so that code which emits code reads like arithmetic.

Only LLVM's portable vector instructions are used: it maps them to whatever the processor has.
"""

from __future__ import annotations

from typing import Any

from llvmlite import ir
from numba.core import cgutils

FLOAT = ir.FloatType()
INT = ir.IntType(32)
# Not full fast-math: NaN must survive to be reported, and formulas keep their order of operations.
RELAXED = ("contract", "nsz", "arcp")


class Vector:
    """An LLVM vector in the function that is being generated: float32 lanes, int32 lanes or a mask."""

    def __init__(self, builder: Any, value: Any) -> None:
        self.builder = builder
        self.value = value
        self.width: int = value.type.count

    @classmethod
    def broadcast(cls, builder: Any, scalar: Any, width: int) -> Vector:
        empty = ir.Constant(ir.VectorType(scalar.type, width), ir.Undefined)
        return cls(builder, builder.insert_element(empty, scalar, INT(0))).pick([0] * width)

    def emit(self, instruction: str, *others: Vector | float, **options: Any) -> Vector:
        operands = [self.like(other).value for other in others]
        return self.wrap(getattr(self.builder, instruction)(self.value, *operands, **options))

    def wrap(self, value: Any) -> Vector:
        return Vector(self.builder, value)

    def like(self, other: Vector | float) -> Vector:
        if isinstance(other, Vector):
            return other
        kind = self.value.type
        return self.wrap(ir.Constant(kind, [kind.element(other)] * self.width))

    def convert(self, instruction: str, element: Any) -> Vector:
        kind = ir.VectorType(element, self.width)
        return self.wrap(getattr(self.builder, instruction)(self.value, kind))

    def pick(self, lanes: list[int], second: Vector | None = None) -> Vector:
        order = ir.Constant(ir.VectorType(INT, len(lanes)), lanes)
        return self.wrap(self.builder.shuffle_vector(self.value, (second or self).value, order))

    def lane(self, index: Any) -> Any:
        return self.builder.extract_element(self.value, index)

    def intrinsic(self, name: str) -> Vector:
        kind = self.value.type
        function = cgutils.get_or_insert_function(
            self.builder.module, ir.FunctionType(kind, [kind]), f"llvm.{name}.v{self.width}f32"
        )
        return self.wrap(self.builder.call(function, [self.value]))

    def compare(self, relation: str, other: Vector | float) -> Vector:
        return self.wrap(self.builder.fcmp_ordered(relation, self.value, self.like(other).value))

    def __add__(self, other: Vector | float) -> Vector:
        return self.emit("fadd", other, flags=RELAXED)

    def __sub__(self, other: Vector | float) -> Vector:
        return self.emit("fsub", other, flags=RELAXED)

    def __mul__(self, other: Vector | float) -> Vector:
        return self.emit("fmul", other, flags=RELAXED)

    def __truediv__(self, other: Vector | float) -> Vector:
        return self.emit("fdiv", other, flags=RELAXED)

    def __rsub__(self, other: float) -> Vector:
        return self.like(other) - self

    def __neg__(self) -> Vector:
        return self.emit("fneg", flags=RELAXED)

    def __lt__(self, other: Vector | float) -> Vector:
        return self.compare("<", other)

    def __gt__(self, other: Vector | float) -> Vector:
        return self.compare(">", other)


def where(mask: Vector, chosen: Vector, otherwise: Vector | float) -> Vector:
    return mask.emit("select", chosen, chosen.like(otherwise))


def minimum(first: Vector, second: Vector | float) -> Vector:
    """The lesser value in each lane, or NaN where `first` is NaN."""
    return where(first > second, first.like(second), first)


def maximum(first: Vector, second: Vector | float) -> Vector:
    """The greater value in each lane, or NaN where `first` is NaN."""
    return where(first < second, first.like(second), first)
