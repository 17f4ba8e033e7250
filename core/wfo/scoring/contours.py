"""What a limit gives the report to draw as a map."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from wfo.base.arrays import Array


class Contours(NamedTuple):
    """A quantity round one layout, such as its noise, which the report draws as a map.

    `at(points)` gives its value at points of shape (n, 2), and `levels` are the rising values at which to draw
    contours. `label` names it with its unit. `note` says what was assumed, and `reach_m` is how far beyond the turbines
    the map should reach.
    """

    label: str
    levels: Sequence[float]
    at: Callable[[Array], Array]
    reach_m: float
    note: str = ""
