"""A wind rose: the weighted wind states on which a farm is scored."""

from __future__ import annotations

from typing import Any

import attrs
import numpy as np

from wfo.base.arrays import Array, floats
from wfo.case.turbine import Turbine


def bearings(degrees: Any) -> Array:
    """Directions in [0, 360), with 360 and rounding noise folded away."""
    return np.round(floats(degrees) % 360, 9) % 360


def angle_from(reference: Any, degrees: Any) -> Any:
    """How far clockwise of the reference, from -180 up to 180."""
    return (degrees - reference + 180) % 360 - 180


@attrs.frozen(eq=False)
class Rose:
    """Wind states, one to an element. A direction is where the wind comes from."""

    direction_deg: Array = attrs.field(converter=bearings)
    speed_m_s: Array = attrs.field(converter=floats)
    weight: Array = attrs.field(converter=floats)
    turbulence: Array = attrs.field(converter=floats)

    def __len__(self) -> int:
        return len(self.weight)

    @property
    def directions(self) -> Array:
        return np.unique(self.direction_deg)

    def take(self, index: Array) -> Rose:
        return Rose(*(column[index] for column in attrs.astuple(self, recurse=False)))

    def within(self, turbine: Turbine) -> Rose:
        """Without the states that add nothing: no weight, or no turbine running."""
        useful = (self.weight > 0) & (turbine.holds_ends | self.is_in_table(turbine))
        return self.take(useful) if useful.any() else self

    def is_in_table(self, turbine: Turbine) -> Array:
        return turbine.is_in_table(self.speed_m_s)

    def lone_power_kw(self, turbine: Turbine) -> float:
        return float(self.weight @ turbine.power_at(self.speed_m_s))
