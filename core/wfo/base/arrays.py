"""Array helpers shared by the whole engine."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
"""A numpy array, in type annotations."""
# In compiled code, `index(n)` makes n an int64. Without it, numba compiles a helper again for each literal or narrower
# integer type that the helper is given.
index: Any = np.int64


def floats(values: Any) -> Array:
    """A fresh, contiguous float64 copy."""
    return np.array(values, dtype=np.float64, order="C")


def floats_or_none(values: Any) -> Any:
    return None if values is None else floats(values)


def as_points(values: Any) -> Array:
    return floats(values).reshape(-1, 2)


def aligned(shape: tuple[int, ...]) -> Array:
    """An array of float32 zeros that starts on a 64-byte cache line, so that no vector load straddles two lines."""
    size = math.prod(shape)
    spare = np.zeros(size + 16, np.float32)
    start = -spare.ctypes.data % 64 // 4
    return spare[start : start + size].reshape(shape)
