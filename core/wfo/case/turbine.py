"""A turbine type."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from wfo.base.arrays import Array, floats
from wfo.base.errors import InputError

AIR_DENSITY = 1.225
"""In kg/m3: the standard atmosphere at sea level."""
BETZ_LIMIT = 16 / 27
LARGEST_CT = 2.5
FASTEST_CURVE_M_S = 150.0


@attrs.frozen(eq=False, kw_only=True)
class Turbine:
    """A turbine type, with its power and thrust coefficient (Ct) tabulated against wind speed.

    The curves are linear between the table's rows and zero outside them. With `cubic`, the cube root of power is
    interpolated instead, as IEA Task 37 defines its turbines. With `holds_ends`, the first and last rows also apply
    outside the table. The curves are valid at `air_density`. A reader leaves the diameter or hub height as None if its
    file has none.
    """

    name: str
    speed_m_s: Array = attrs.field(converter=floats)
    power_kw: Array = attrs.field(converter=floats)
    ct: Array = attrs.field(converter=floats)
    diameter_m: Any = None
    hub_height_m: float | None = None
    cubic: bool = False
    holds_ends: bool = False
    air_density: float = AIR_DENSITY

    def __attrs_post_init__(self) -> None:
        speeds = self.speed_m_s
        if speeds.ndim != 1 or len(speeds) < 2 or not speeds.shape == self.power_kw.shape == self.ct.shape:
            raise InputError("A turbine needs power and Ct at each of at least two wind speeds.")
        for label, values, most in (
            ("wind speed", speeds, FASTEST_CURVE_M_S),
            ("power", self.power_kw, 1e6),
            ("Ct", self.ct, LARGEST_CT),
        ):
            bad = ~((values >= 0) & (values <= most))
            if bad.any():
                raise InputError(
                    f"The turbine's {label} is {values[bad][0]:g} at {speeds[bad][0]:g} m/s; "
                    f"it must lie between 0 and {most:,.10g}. Check the {label}'s unit."
                )
        if (np.diff(speeds) <= 0).any():
            raise InputError(
                f"The turbine's wind speeds must rise, but do not after {speeds[:-1][np.diff(speeds) <= 0][0]:g} m/s."
            )
        if self.rating_kw == 0:
            raise InputError("The turbine's power is zero at every wind speed.")
        for label, size in (("rotor diameter", self.diameter_m), ("hub height", self.hub_height_m)):
            if size is not None and not 0 < size <= 1000:
                raise InputError(f"The {label} is {size:g} m; it must be above 0 and at most 1000.")

    @classmethod
    def from_rating(
        cls, rating_kw: float, cut_in: float, rated: float, cut_out: float, ct: tuple[Array, Array], **rest: Any
    ) -> Turbine:
        """A turbine whose power grows as the cube of the speed above cut-in. `ct` is (speeds, values)."""
        if not 0 <= cut_in < rated < cut_out:
            raise InputError(f"The cut-in, rated and cut-out speeds must rise, but are {cut_in}, {rated}, {cut_out}.")
        speeds = np.union1d([cut_in, rated, cut_out], np.clip(ct[0], cut_in, cut_out))
        power = rating_kw * np.minimum((speeds - cut_in) / (rated - cut_in), 1) ** 3
        return cls(speed_m_s=speeds, power_kw=power, ct=np.interp(speeds, *ct), cubic=True, **rest)

    @property
    def rating_kw(self) -> float:
        return float(self.power_kw.max())

    @property
    def nameplate_mw(self) -> float:
        """The rated power to four significant digits, since a curve's peak may overshoot it in the last digits."""
        return float(f"{self.rating_kw / 1000:.4g}")

    @property
    def peak_power_coefficient(self) -> float:
        """The largest share of the wind's power that the curve claims: a check on its units."""
        moving = self.speed_m_s >= min(3.0, self.speed_m_s[-1])
        in_wind_kw = self.air_density * math.pi * self.diameter_m**2 / 8 * self.speed_m_s[moving] ** 3 / 1000
        return float((self.power_kw[moving] / in_wind_kw).max())

    def power_at(self, speed_m_s: Array) -> Array:
        outside = None if self.holds_ends else 0
        if self.cubic:
            return np.interp(speed_m_s, self.speed_m_s, np.cbrt(self.power_kw), outside, outside) ** 3
        return np.asarray(np.interp(speed_m_s, self.speed_m_s, self.power_kw, outside, outside))

    def is_in_table(self, speed_m_s: Array) -> Array:
        return np.asarray((speed_m_s >= self.speed_m_s[0]) & (speed_m_s <= self.speed_m_s[-1]))

    def at_density(self, air_density: float) -> Turbine:
        """The turbine at another air density, by IEC 61400-12-1's rule for pitched rotors. Cut-out does not move."""
        if air_density == self.air_density:
            return self
        last = np.flatnonzero(self.power_kw)[-1]
        cut_out = self.speed_m_s[last]
        moved = self.speed_m_s[: last + 1] * np.cbrt(self.air_density / air_density)
        running = attrs.evolve(
            self, speed_m_s=moved, power_kw=self.power_kw[: last + 1], ct=self.ct[: last + 1], holds_ends=True
        )
        speeds = np.append(moved[moved < cut_out], cut_out)
        return attrs.evolve(
            self,
            speed_m_s=np.append(speeds, self.speed_m_s[last + 1 :]),
            power_kw=np.append(running.power_at(speeds), self.power_kw[last + 1 :]),
            ct=np.append(np.interp(speeds, moved, running.ct), self.ct[last + 1 :]),
            air_density=air_density,
        )

    def density_factor(self, speed_m_s: Array, air_density: Array) -> Array:
        """The factor on each speed that stands in for another density: the ratio's cube root, but 1 near cut-out."""
        factor = np.cbrt(air_density / self.air_density)
        cut_out = self.speed_m_s[np.flatnonzero(self.power_kw)[-1]]
        return np.where(speed_m_s * np.maximum(factor, 1) < cut_out, factor, 1.0)

    def speed_for(self, power_kw: Array) -> Array:
        """The lowest wind speed that gives each power."""
        top = int(self.power_kw.argmax()) + 1
        rising = np.maximum.accumulate(self.power_kw[:top])
        scale = np.cbrt if self.cubic else np.asarray
        return np.asarray(np.interp(scale(power_kw), scale(rising), self.speed_m_s[:top]))


def mean_of(types: Sequence[Turbine], speed_factors: Sequence[float], counts: Array) -> Turbine:
    """The mean power curve of a farm of several types, which is used to build its roses. Its Ct is zero.

    There are `counts` turbines of each type, and each type meets the wind speed times its speed factor.
    """
    present = [part for part in zip(types, speed_factors, counts / counts.sum(), strict=True) if part[2]]
    rows = np.concatenate([kind.speed_m_s / factor for kind, factor, _ in present])
    speeds = np.unique(np.append(rows, np.arange(rows.min(), rows.max(), 0.25)).round(9))
    power = sum(share * kind.power_at(speeds * factor) for kind, factor, share in present)
    return attrs.evolve(types[0], speed_m_s=speeds, power_kw=power, ct=0 * speeds, cubic=False)
