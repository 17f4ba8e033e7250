"""A wind climate as it was given, and the roses that follow from it."""

from __future__ import annotations

import math
from typing import Any

import attrs
import numpy as np

from wfo.base.arrays import Array, floats, floats_or_none
from wfo.base.errors import InputError
from wfo.case.turbine import Turbine
from wfo.case.wind.resource import Resource
from wfo.case.wind.rose import Rose
from wfo.case.wind.sector_shares import RULES, gathered, shares, spread
from wfo.case.wind.sectors import Sectors, has_many_holes, vane_step
from wfo.case.wind.series import Series
from wfo.geometry.bearings import angle_from, bearings
from wfo.geometry.coordinates import Orientation

FULL_DIRECTIONS = 120  # By default, sectors are spread over at least this many directions in the full rose.
SEARCH_DIRECTIONS = 72  # A large rose is reduced to at most this many directions for a search.
MOST_STATES = 500_000
FASTEST_M_S = 100.0
# A series needs this many records for each direction that occurs before its gaps are taken to show uneven sectors.
RECORDS_TO_SHOW_A_STEP = 20


def _orientation(pair: Any) -> Orientation:
    return Orientation(*pair)


@attrs.frozen(eq=False, kw_only=True)
class Wind:
    """A wind climate as a file gives it: rows of direction and weight, each with a speed or with Weibull A and k.

    With `sectors`, a row's direction stands for a whole sector, and its weight is spread over that sector by the rule
    that `spreading` names (see `sector_shares.py`). Weibull rows are always spread. Otherwise each row is a wind state,
    which is scored as given. `sector_deg` is the width of the sectors, if it is known.

    With `turbulence_speeds`, a Weibull row's turbulence is a list, with a value at each of those speeds. `shear` and
    `air_density` are what the file states, and `source` describes what was read from it. `orientation` converts the
    directions to bearings from the site's grid north. If the climate varies over the site, `resource` holds it, and the
    rows are its mean. If the rows were binned from a time series, `series` has its records.
    """

    direction_deg: Array = attrs.field(converter=bearings)
    weight: Array = attrs.field(converter=floats)
    speed_m_s: Any = attrs.field(default=None, converter=floats_or_none)
    weibull_a: Any = attrs.field(default=None, converter=floats_or_none)
    weibull_k: Any = attrs.field(default=None, converter=floats_or_none)
    turbulence: Any = attrs.field(default=None, converter=floats_or_none)
    sectors: bool = False
    sector_deg: float | None = None
    height_m: float | None = None
    shear: float | None = None
    spreading: str = attrs.field(default=RULES[0], validator=attrs.validators.in_(RULES))
    turbulence_speeds: Any = attrs.field(default=None, converter=floats_or_none)
    turbulence_levels: int = 2  # How many levels of turbulence a bin keeps when wind states are binned: 1 or 2.
    air_density: float | None = None
    orientation: Orientation = attrs.field(default=Orientation(), converter=_orientation)
    source: str = ""
    resource: Resource | None = None
    speed_step_m_s: float = 1.0  # The step between the speeds at which Weibull rows are scored.
    series: Series | None = attrs.field(default=None, repr=False, metadata={"is_stored": False})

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
            by_speed = np.shape(self.turbulence_speeds) if values is self.turbulence else ()
            if values is not None and values.shape != (self.weight.size, *by_speed):
                raise InputError(f"The wind has {self.weight.size} frequencies but {values.size} values of {label}.")
            if values is not None and (bad := ~((values >= low) & (values <= high))).any():
                raise InputError(
                    f"The wind's {label} is {values[bad][0]:g} at {self.direction_deg[np.nonzero(bad)[0][0]]:g} "
                    f"degrees; it must lie between {low:g} and {high:g}."
                )
        if self.weight.sum() == 0:
            raise InputError("The wind's frequencies are all zero.")

    @classmethod
    def from_series(
        cls, direction_deg: Array, speed_m_s: Array, turbulence: Array | None = None, weight: Array | None = None
    ) -> Wind:
        """A climate from a time series, whose records have equal weight by default.

        The records are binned by 1 m/s, and by the step in which the vane was recorded, or else by 1 degree.
        """
        direction_deg, speed_m_s = np.asarray(direction_deg, float), np.asarray(speed_m_s, float)
        if not (
            np.isfinite(direction_deg).all()
            and speed_m_s.size
            and 0 <= speed_m_s.min() <= speed_m_s.max() <= FASTEST_M_S
        ):
            raise InputError("A wind series needs records, each with a direction and a speed from 0 to 100 m/s.")
        step, origin = vane_step(direction_deg)
        directions = origin + step * np.arange(round(360 / step))
        place = direction_deg + (step / 2 - origin)  # Work in place from here on, since a series can be long.
        place /= step
        direction = np.floor(place, out=place).astype(np.int32)
        direction %= len(directions)
        del place
        cells = gathered(directions, direction, speed_m_s, weight, floats_or_none(turbulence))
        seen = cells.directions
        is_uneven = len(speed_m_s) >= RECORDS_TO_SHOW_A_STEP * len(seen) > 7 * RECORDS_TO_SHOW_A_STEP
        is_uneven = is_uneven and has_many_holes(seen, step)
        return cls(
            direction_deg=cells.direction_deg,
            speed_m_s=cells.speed_m_s,
            weight=cells.weight / (len(speed_m_s) if weight is None else weight.sum()),
            turbulence=None if turbulence is None else cells.turbulence,
            sectors=True,
            sector_deg=None if is_uneven else step,
        )

    @classmethod
    def from_resource(cls, resource: Resource, **rest: Any) -> Wind:
        return cls(**resource.mean_rows(), resource=resource, **rest)

    @property
    def is_spread(self) -> bool:
        """Whether each row stands for a sector, and not for a single direction."""
        return self.sectors or self.speed_m_s is None

    @property
    def mean_speed_m_s(self) -> float:
        speeds = self.speed_m_s
        if speeds is None:
            speeds = self.weibull_a * [math.gamma(1 + 1 / k) for k in self.weibull_k]
        return float(np.average(speeds, weights=self.weight))

    @property
    def main_direction_deg(self) -> float:
        """The prevailing direction: of the rows' directions, the one with the most weight within 15 degrees."""
        centres, sector = np.unique(self.direction_deg.round(1), return_inverse=True)
        weight = np.bincount(sector, self.weight)
        return float(max(centres, key=lambda centre: weight[np.abs(angle_from(centre, centres)) < 15].sum()))

    @property
    def sector_layout(self) -> Sectors:
        centres = np.unique(self.direction_deg)
        lone_deg = None if len(centres) > 1 else 360.0 if self.is_spread else 30.0
        return Sectors.of(centres, self.sector_deg or lone_deg)

    def scaled(self, factor: float) -> Wind:
        """The climate with every wind speed multiplied by `factor`."""
        speeds = {name: getattr(self, name) for name in ("speed_m_s", "weibull_a", "turbulence_speeds")}
        scaled = {name: values * factor for name, values in speeds.items() if values is not None}
        resource, series = (part and part.scaled(factor) for part in (self.resource, self.series))
        return attrs.evolve(self, **scaled, resource=resource, series=series)  # type: ignore[arg-type]

    def weibull_speeds(self, turbine: Turbine) -> Array:
        """The speeds at which Weibull rows are scored: the multiples of the step at which the turbine gives power."""
        speeds = self.speed_step_m_s * np.arange(1.0, math.floor(turbine.speed_m_s[-1] / self.speed_step_m_s) + 1)
        return np.asarray(speeds[(turbine.power_at(speeds) > 0) & (speeds >= turbine.speed_m_s[0])])

    def full_rose(self, turbine: Turbine, turbulence: float, directions: int | None = None) -> Rose:
        """The states to score, with their directions on the site's grid."""
        if directions is None and not self.is_spread:
            rose = self._states(turbine, turbulence)
        else:
            sectors = self.sector_layout
            directions = directions or directions_for(sectors)
            if self.spreading == "linear" and self.speed_m_s is None:
                rose = self._interpolated(sectors, directions)._states(turbine, turbulence)
            else:
                states = self._states(turbine, turbulence)
                rose = spread(states, sectors, directions, self.spreading, self.turbulence_levels)
        if turbine.holds_ends and self.is_spread and (running := rose.is_in_table(turbine)).any():
            # In a climate of sectors, even a curve that holds its ends gives no power in a calm or a storm.
            rose = rose.take(running)
        return attrs.evolve(rose, direction_deg=self.orientation.on_grid(rose.direction_deg))

    def search_rose(self, turbine: Turbine, turbulence: float, directions: int | None = None) -> Rose:
        """A smaller rose for searches, with one speed for each of a few directions.

        That speed gives a turbine with no wakes its mean power for the direction. A full rose that is already small is
        returned unchanged.
        """
        full = self.full_rose(turbine, turbulence, directions)
        if len(full) <= 2 * SEARCH_DIRECTIONS:
            return full
        if len(full.directions) > SEARCH_DIRECTIONS:
            full = self.full_rose(turbine, turbulence, SEARCH_DIRECTIONS)
        centres, sector = np.unique(full.direction_deg, return_inverse=True)
        weight = np.maximum(np.bincount(sector, full.weight), 1e-300)
        power = np.bincount(sector, full.weight * turbine.power_at(full.speed_m_s)) / weight
        speed = turbine.speed_for(power)
        # No speed gives less power than cut-in does, so a lower mean power is matched by reducing the weight.
        share = np.minimum(power / np.maximum(turbine.power_at(speed), 1e-300), 1)
        return Rose(centres, speed, weight * share, np.bincount(sector, full.weight * full.turbulence) / weight)

    def _states(self, turbine: Turbine, default_turbulence: float) -> Rose:
        turbulence = np.full(len(self.weight), default_turbulence) if self.turbulence is None else self.turbulence
        if self.speed_m_s is not None:
            return Rose(self.direction_deg, self.speed_m_s, self.weight, turbulence)
        speeds = self.weibull_speeds(turbine)
        mass = weibull_mass(self.weibull_a, self.weibull_k, speeds, self.speed_step_m_s)
        # The time outside these speeds is kept as a calm, so that each sector's weights still add up to its frequency.
        mass, speeds = np.column_stack([np.maximum(1 - mass.sum(axis=1), 0), mass]), np.append(0.0, speeds)
        if turbulence.ndim == 2:
            turbulence = np.array([np.interp(speeds, self.turbulence_speeds, row) for row in turbulence])
        return Rose(
            self.direction_deg.repeat(len(speeds)),
            np.tile(speeds, len(mass)),
            (mass * self.weight[:, None]).ravel(),
            np.broadcast_to(turbulence.reshape(len(mass), -1), mass.shape).ravel(),
        )

    def _interpolated(self, sectors: Sectors, count: int) -> Wind:
        """The climate with a Weibull row for each of `count` directions, interpolated between sector centres."""
        sector = np.unique(self.direction_deg, return_inverse=True)[1]
        directions, share = shares(sectors, count, "linear")
        directions, share = directions[share.any(axis=0)], share[sector][:, share.any(axis=0)]
        weight = (self.weight / sectors.widths[sector]) @ share
        blend = (share / np.bincount(sector)[sector, None]).T
        blend /= blend.sum(axis=1, keepdims=True)
        return attrs.evolve(
            self,
            direction_deg=directions,
            weight=weight * self.weight.sum() / weight.sum(),
            weibull_a=blend @ self.weibull_a,
            weibull_k=blend @ self.weibull_k,
            turbulence=None if self.turbulence is None else (blend @ self.turbulence).round(12),
        )


def weibull_mass(a: Array, k: Array, speeds: Array, step: float) -> Array:
    """The Weibull probability of a wind within half a step of each speed. The speeds form a new last axis."""
    edges, edge = np.unique(np.concatenate([speeds - step / 2, speeds + step / 2]).round(12), return_inverse=True)
    above = np.exp(-((edges / a[..., None]) ** k[..., None]))
    return np.asarray(above[..., edge[: len(speeds)]] - above[..., edge[len(speeds) :]])


def directions_for(sectors: Sectors) -> int:
    """How many directions the full rose has: `FULL_DIRECTIONS`, rounded up so that each sector gets as many.

    There is no rounding for sectors that are uneven, or more numerous than `FULL_DIRECTIONS`.
    """
    count = round(360 / sectors.width_deg) if sectors.width_deg else FULL_DIRECTIONS
    return FULL_DIRECTIONS if count > FULL_DIRECTIONS else math.ceil(FULL_DIRECTIONS / count) * count
