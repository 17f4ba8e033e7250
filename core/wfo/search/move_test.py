"""A limit's quick test of one move."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from wfo.base.arrays import Array


class MoveTest(NamedTuple):
    """A limit's quick test of one turbine's place, which wfo compiles and calls from its searches' loops.

    `function(layout, turbine, x, y, data)` says how far over the limit the layout would be with that turbine at (x, y).
    It need count only what that turbine affects. Zero or less keeps the limit, and infinity forbids the move. The
    rules of `compiled` apply to it. `data` is a flat array of any numbers that it needs. Each thread has its own
    copy, so a part of it can be scratch space.
    """

    function: Callable[[Array, int, float, float, Array], float]
    data: Array
