"""Calling a function by its address from compiled code, so that a loop need not be compiled again for each function."""

from __future__ import annotations

from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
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
def floats_at(_: Any, address: Any, shape: Any) -> Any:
    """The float64 numbers at an address, as an array of this shape. `numba.carray` needs a runtime that wfo omits."""
    kind = types.Array(types.float64, len(shape), "C")

    def emit(context: Any, builder: Any, call: Any, values: Any) -> Any:
        array, lengths = context.make_array(kind)(context, builder), cgutils.unpack_tuple(builder, values[1])
        strides = [size := values[0].type(8)]
        for length in lengths[:0:-1]:
            strides.insert(0, builder.mul(strides[0], length))
        data = builder.inttoptr(values[0], array.data.type)
        context.populate_array(array, data=data, shape=lengths, strides=strides, itemsize=size, meminfo=None)
        return array._getvalue()

    return kind(types.int64, types.UniTuple(types.int64, len(shape))), emit
