"""Calling a function by its address from compiled code, so that a loop need not be compiled again for each function."""

from __future__ import annotations

from typing import Any

from llvmlite import ir
from numba.core import types
from numba.extending import intrinsic


@intrinsic
def call_address(_: Any, address: Any, arguments: Any) -> Any:
    """Call the C function at `address` with a tuple of int64 and float64 numbers. It must return a float64."""

    def emit(context: Any, builder: Any, call: Any, values: Any) -> Any:
        given = [builder.extract_value(values[1], place) for place in range(len(arguments))]
        kind = ir.FunctionType(ir.DoubleType(), [value.type for value in given])
        return builder.call(builder.inttoptr(values[0], kind.as_pointer()), given)

    return types.float64(types.int64, arguments), emit


@intrinsic
def floats_at(_: Any, address: Any) -> Any:
    """An address as a pointer to float64 numbers, for `numba.carray`."""
    pointer = types.CPointer(types.float64)

    def emit(context: Any, builder: Any, call: Any, values: Any) -> Any:
        return builder.inttoptr(values[0], context.get_value_type(pointer))

    return pointer(types.int64), emit
