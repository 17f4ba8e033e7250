"""A wind climate as it was given, and the roses that follow from it."""

from __future__ import annotations

import math
from typing import Any

import attrs
import numpy as np

from wfo.arrays import Array, floats
from wfo.case.rose import Rose, bearings
from wfo.case.turbine import Turbine
from wfo.errors import InputError

FULL_DIRECTIONS = 120
SEARCH_DIRECTIONS = 72
MOST_STATES = 500_000
FASTEST_M_S = 100.0
VANE_STEPS_DEG = (45.0, 30.0, 22.5, 15.0, 11.25, 10.0, 6.0, 5.0, 3.0, 2.0)


def _optional(values: Any) -> Any:
    return None if values is None else floats(values)


@attrs.frozen(eq=False, kw_only=True)
class Wind:
    """Rows of direction and weight, each with either a speed or a Weibull A and k.

    With `sectors`, a direction stands for its whole sector and is spread over it; Weibull rows
    always do. Otherwise the rows are states, scored as given. `shear` is the file's own exponent.
    """

    direction_deg: Array = attrs.field(converter=bearings)
    weight: Array = attrs.field(converter=floats)
    speed_m_s: Any = attrs.field(default=None, converter=_optional)
    weibull_a: Any = attrs.field(default=None, converter=_optional)
    weibull_k: Any = attrs.field(default=None, converter=_optional)
    turbulence: Any = attrs.field(default=None, converter=_optional)
    sectors: bool = False
    sector_deg: float | None = None
    height_m: float | None = None
    shear: float | None = None

    def __attrs_post_init__(self) -> None:
        if (self.speed_m_s is None) == (self.weibull_a is None or self.weibull_k is None):
            raise InputError("A wind climate needs either speeds, or Weibull A and k.")
        if not 0 < self.weight.size <= MOST_STATES:
            raise InputError(f"The wind has {self.weight.size:,} states; wfo takes from 1 to {MOST_STATES:,}.")
        for label, values, low, high in (
            ("direction", self.direction_deg, 0, 360),
            ("frequency", self.weight, 0, 1.05),
            ("speed", self.speed_m_s, 0, FASTEST_M_S),
            ("Weibull A", self.weibull_a, 0.01, 50),
            ("Weibull k", self.weibull_k, 0.3, 20),
            ("turbulence intensity", self.turbulence, 0, 1),
        ):
            if values is not None and values.shape != (self.weight.size,):
                raise InputError(f"The wind has {self.weight.size} frequencies but {values.size} values of {label}.")
            if values is not None and (bad := ~((values >= low) & (values <= high))).any():
                raise InputError(
                    f"The wind's {label} is {values[bad][0]:g} at {self.direction_deg[bad][0]:g} degrees; "
                    f"it must lie between {low:g} and {high:g}."
                )
        if self.weight.sum() == 0:
            raise InputError("The wind's frequencies are all zero.")

    @classmethod
    def from_series(cls, direction_deg: Array, speed_m_s: Array, turbulence: Array | None = None) -> Wind:
        """Equally weighted records, gathered by 1 m/s and by the vane's own step, or 1 degree."""
        direction_deg = bearings(direction_deg)
        seen = np.unique(direction_deg)
        on_grid = [step for step in VANE_STEPS_DEG if np.allclose(seen / step, np.round(seen / step))]
        step = next((step for step in on_grid if len(seen) * step >= 180), 1.0)
        weight = np.full(len(speed_m_s), 1 / len(speed_m_s))
        records = Rose(
            np.floor(direction_deg / step + 0.5) * step, speed_m_s, weight, weight if turbulence is None else turbulence
        )
        cells = _gathered(records)
        return cls(
            direction_deg=cells.direction_deg,
            speed_m_s=cells.speed_m_s,
            weight=cells.weight,
            turbulence=None if turbulence is None else cells.turbulence,
            sectors=True,
            sector_deg=step,
        )

    @property
    def is_spread(self) -> bool:
        return self.sectors or self.speed_m_s is None

    @property
    def mean_speed_m_s(self) -> float:
        speeds = self.speed_m_s
        if speeds is None:
            speeds = self.weibull_a * [math.gamma(1 + 1 / k) for k in self.weibull_k]
        return float(np.average(speeds, weights=self.weight))

    @property
    def main_direction_deg(self) -> float:
        """The given direction with the most wind within 15 degrees."""
        centres, sector = np.unique(self.direction_deg.round(1), return_inverse=True)
        weight = np.bincount(sector, self.weight)
        return float(max(centres, key=lambda centre: weight[np.abs(_angle(centres, centre)) < 15].sum()))

    def scaled(self, factor: float) -> Wind:
        if self.speed_m_s is None:
            return attrs.evolve(self, weibull_a=self.weibull_a * factor)
        return attrs.evolve(self, speed_m_s=self.speed_m_s * factor)

    def full_rose(self, turbine: Turbine, turbulence: float, directions: int | None = None) -> Rose:
        if directions is None and self.is_spread:
            sectors = round(360 / self._width_deg())  # The same number of directions in each sector.
            directions = (
                FULL_DIRECTIONS if sectors > FULL_DIRECTIONS else math.ceil(FULL_DIRECTIONS / sectors) * sectors
            )
        states = self._states(turbine, turbulence)
        return states if directions is None else _spread(states, self._width_deg(), directions)

    def search_rose(self, turbine: Turbine, turbulence: float, directions: int | None = None) -> Rose:
        """Few directions, each at the one speed that gives a lone turbine its mean power."""
        full = self.full_rose(turbine, turbulence, directions)
        if len(full) <= 2 * SEARCH_DIRECTIONS:
            return full
        if len(full.directions) > SEARCH_DIRECTIONS:
            full = self.full_rose(turbine, turbulence, SEARCH_DIRECTIONS)
        centres, sector = np.unique(full.direction_deg, return_inverse=True)
        weight = np.maximum(np.bincount(sector, full.weight), 1e-300)
        power = np.bincount(sector, full.weight * turbine.power_at(full.speed_m_s)) / weight
        speed = turbine.speed_for(power)
        # Below the power at cut-in no speed matches, so the weight makes up the difference.
        share = np.minimum(power / np.maximum(turbine.power_at(speed), 1e-300), 1)
        return Rose(centres, speed, weight * share, np.bincount(sector, full.weight * full.turbulence) / weight)

    def _states(self, turbine: Turbine, default_turbulence: float) -> Rose:
        turbulence = np.full(len(self.weight), default_turbulence) if self.turbulence is None else self.turbulence
        if self.speed_m_s is not None:
            return Rose(self.direction_deg, self.speed_m_s, self.weight, turbulence)
        speeds = np.arange(1.0, math.floor(turbine.speed_m_s[-1]) + 1)
        speeds = speeds[turbine.power_at(speeds) > 0]
        a, k = self.weibull_a[:, None], self.weibull_k[:, None]
        mass = np.exp(-(((speeds - 0.5) / a) ** k)) - np.exp(-(((speeds + 0.5) / a) ** k))
        # The rest of the time is kept as a calm, so that each sector's weight stays whole.
        mass, speeds = np.column_stack([np.maximum(1 - mass.sum(axis=1), 0), mass]), np.append(0.0, speeds)
        return Rose(
            self.direction_deg.repeat(len(speeds)),
            np.tile(speeds, len(mass)),
            (mass * self.weight[:, None]).ravel(),
            turbulence.repeat(len(speeds)),
        )

    def _width_deg(self) -> float:
        centres = np.unique(self.direction_deg)
        if self.sector_deg is not None:
            return self.sector_deg
        if len(centres) == 1:
            return 360.0 if self.is_spread else 30.0
        gaps = np.diff(centres, append=centres[0] + 360)
        return 360 / len(centres) if np.ptp(gaps) <= 1.01 else float(np.sort(gaps)[(len(gaps) - 1) // 2])


def _angle(first: Any, second: Any) -> Any:
    return (first - second + 180) % 360 - 180


def _spread(states: Rose, width_deg: float, directions: int) -> Rose:
    """Share each sector's states among evenly spaced directions from 0."""
    centres, sector = np.unique(states.direction_deg, return_inverse=True)
    if math.isclose(len(centres) * width_deg, 360):  # Centres that a file rounded would leave cracks.
        centres = centres[0] + np.arange(len(centres)) * width_deg
    step = 360 / directions
    offset = _angle(np.arange(directions) * step + 1e-9, centres[:, None])  # A border goes clockwise.
    if step <= width_deg:
        share = ((offset >= -width_deg / 2) & (offset < width_deg / 2)).astype(float)
        share[np.arange(len(centres)), np.abs(offset).argmin(axis=1)] = 1.0
    else:
        share = np.clip((step + width_deg) / 2 - np.abs(offset), 0, width_deg).round(6)
    share /= share.sum(axis=1, keepdims=True)
    state, direction = np.nonzero((share > 0)[sector])
    weight = states.weight[state] * share[sector[state], direction]
    rose = Rose(direction * step, states.speed_m_s[state], weight, states.turbulence[state])
    return rose if step <= width_deg else _gathered(rose)


def _gathered(rose: Rose) -> Rose:
    """One state for each direction and whole m/s, at the mean speed and turbulence of its members."""
    rose = rose.take(rose.weight > 0)
    centres, sector = np.unique(rose.direction_deg, return_inverse=True)
    keys, cell = np.unique(sector * 1000 + np.floor(rose.speed_m_s).astype(np.int64), return_inverse=True)
    weight = np.bincount(cell, rose.weight)
    speed, turbulence = (
        np.bincount(cell, rose.weight * values) / weight for values in (rose.speed_m_s, rose.turbulence)
    )
    return Rose(centres[keys // 1000], speed.round(9), weight, turbulence.round(9))
