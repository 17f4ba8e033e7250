"""A wind rose: the weighted wind states on which a farm is scored."""

from __future__ import annotations

import attrs
import numpy as np

from wfo.base.arrays import Array, floats
from wfo.case.turbine import Turbine
from wfo.geometry.bearings import bearings


@attrs.frozen(eq=False)
class Rose:
    """The wind states on which a farm is scored, each with a direction, speed, weight and turbulence intensity.

    Each array has one element for each state. A direction is where the wind comes from, and a weight is a share of the
    time.
    """

    direction_deg: Array = attrs.field(converter=bearings)
    speed_m_s: Array = attrs.field(converter=floats)
    weight: Array = attrs.field(converter=floats)
    turbulence: Array = attrs.field(converter=floats)

    def __len__(self) -> int:
        return len(self.weight)

    @property
    def directions(self) -> Array:
        return np.unique(self.direction_deg)

    @property
    def step_deg(self) -> float:
        """The usual angle from one direction to the next."""
        directions = self.directions
        return float(np.median(np.diff(directions, append=directions[0] + 360)))

    def take(self, index: Array) -> Rose:
        return Rose(*(column[index] for column in attrs.astuple(self, recurse=False)))

    def within(self, turbine: Turbine) -> Rose:
        """The rose without the states that add no energy: those with no weight, or outside the turbine's curve."""
        useful = (self.weight > 0) & (turbine.holds_ends | self.is_in_table(turbine))
        return self.take(useful) if useful.any() else self

    def is_in_table(self, turbine: Turbine) -> Array:
        return turbine.is_in_table(self.speed_m_s)

    def lone_power_kw(self, turbine: Turbine) -> float:
        """The mean power of one turbine with no wakes."""
        return float(self.weight @ turbine.power_at(self.speed_m_s))
