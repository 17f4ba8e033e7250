"""The terms of ISO 9613-2:1996's general method that do not depend on the distance, for each octave band.

    level    = LWA - (20 log10(d) + 11) - air * d - A_ground
    A_ground = fixed + middle * q + near * (1 - exp(-dp / 50)) + far * (1 - exp(-2.8e-6 dp^2))

`d` is the slant distance and `dp` the distance on the ground. `q` is the share of `dp` that is more than 30 heights
from the source and from the receiver. This is the standard's table 3, sorted by how each term varies with the distance.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from wfo.plugin import Array

MID_BANDS_HZ = 1000 * 10 ** (0.3 * np.arange(-4, 4))
ZERO_CELSIUS, REFERENCE_K, TRIPLE_POINT_K = 273.15, 293.15, 273.16
INTERIM_DB = -3.0  # Germany's interim method has this A_ground in every band.


class Medium(NamedTuple):
    """The air and the ground. `air` is in dB for each metre, and `porosity` is the standard's G."""

    air: Array
    fixed: Array
    middle: Array
    porosity: float

    @classmethod
    def of(cls, celsius: float, humidity_pct: float, porosity: float, is_interim: bool) -> Medium:
        air = air_absorption_db_m(celsius, humidity_pct)
        if is_interim:
            return cls(air, np.full(8, INTERIM_DB), np.zeros(8), 0.0)
        reflection = -3 * np.append(1, np.full(7, 1 - porosity))
        return cls(air, reflection, reflection, porosity)

    def near_and_far(self, heights_m: Array) -> Array:
        """What the ground at a source or a receiver of each height adds to `near` and `far`, as (2, bands, heights)."""
        terms, squared = np.zeros((2, 8, len(heights_m))), heights_m**2
        terms[0, 1], terms[1, 1] = 3.0 * np.exp(-0.12 * (heights_m - 5) ** 2), 5.7 * np.exp(-0.09 * squared)
        terms[0, 2:5] = 8.6 * np.exp(-0.09 * squared), 14.0 * np.exp(-0.46 * squared), 5.0 * np.exp(-0.9 * squared)
        # A hub's terms are so small that as float32 they would be subnormal, with which a processor is slow.
        return np.where(terms > 1e-9, self.porosity * terms, 0.0)


def air_absorption_db_m(celsius: float, humidity_pct: float) -> Array:
    """ISO 9613-1's absorption by the air, at sea-level pressure."""
    kelvin, squared = celsius + ZERO_CELSIUS, MID_BANDS_HZ**2
    warmth = kelvin / REFERENCE_K
    vapour_pct = humidity_pct * 10 ** (4.6151 - 6.8346 * (TRIPLE_POINT_K / kelvin) ** 1.261)
    oxygen_hz = 24 + 40400 * vapour_pct * (0.02 + vapour_pct) / (0.391 + vapour_pct)
    nitrogen_hz = (9 + 280 * vapour_pct * np.exp(-4.17 * (warmth ** (-1 / 3) - 1))) / warmth**0.5
    by_oxygen = 0.01275 * np.exp(-2239.1 / kelvin) / (oxygen_hz + squared / oxygen_hz)
    by_nitrogen = 0.1068 * np.exp(-3352.0 / kelvin) / (nitrogen_hz + squared / nitrogen_hz)
    return np.asarray(8.686 * squared * (1.84e-11 * warmth**0.5 + (by_oxygen + by_nitrogen) / warmth**2.5))
