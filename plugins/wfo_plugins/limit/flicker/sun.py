"""The sun's place, by the series in Meeus's Astronomical Algorithms (1998), chapters 12 and 25, to 0.01 degrees."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from wfo.plugin import Array

YEAR_BEGINS_DAYS = 9131.5  # From noon on 1 January 2000, which the series count from, to the start of 2025.
DAYS, MINUTES_A_DAY = 365, 1440
LOWEST_DEG = 3.0  # A lower sun is too dim to cast flicker.
PARALLAX_DEG = 0.00244


class Sun(NamedTuple):
    """Positions of the sun, in degrees. The bearing is clockwise from true north, and the elevation is refracted."""

    bearing_deg: Array
    elevation_deg: Array
    declination_deg: Array


def position(days: Array, longitude: float, latitude: float, hpa: float = 1013.25, celsius: float = 12.0) -> Sun:
    """The sun at these times, in days after noon UTC on 1 January 2000."""
    centuries, rad = days / 36525, np.radians
    anomaly, node = rad(357.52911 + 35999.05029 * centuries), rad(125.04 - 1934.136 * centuries)
    centre = (1.914602 - 0.004817 * centuries) * np.sin(anomaly) + 0.019993 * np.sin(2 * anomaly)
    nutation = -0.00478 * np.sin(node)
    along = rad(280.46646 + 36000.76983 * centuries + centre + 0.000289 * np.sin(3 * anomaly) - 0.00569 + nutation)
    tilt = rad(23.439291 - 0.0130042 * centuries + 0.00256 * np.cos(node))
    ascension = np.arctan2(np.cos(tilt) * np.sin(along), np.cos(along))
    declination = np.arcsin(np.sin(tilt) * np.sin(along))
    hour = rad((280.46061837 + 360.98564736629 * days + nutation * np.cos(tilt) + longitude) % 360) - ascension
    sine, cosine = np.sin(rad(latitude)), np.cos(rad(latitude))
    elevation = np.arcsin(sine * np.sin(declination) + cosine * np.cos(declination) * np.cos(hour))
    bearing = 180 + np.degrees(np.arctan2(np.sin(hour), np.cos(hour) * sine - np.tan(declination) * cosine))
    true_deg = np.degrees(elevation) - PARALLAX_DEG * np.cos(elevation)
    # Saemundsson's refraction. It does not hold under the horizon, where it does not matter.
    seen = np.maximum(true_deg, 0)
    bent_deg = hpa / 1010 * 283 / (273 + celsius) * 1.02 / 60 / np.tan(rad(seen + 10.3 / (seen + 5.11)))
    return Sun(bearing, true_deg + bent_deg, np.degrees(declination))


def year_of_sun(longitude: float, latitude: float) -> tuple[Sun, Array]:
    """The sun at each minute of 2025 in which it is high enough, and each one's day. Days begin at local midnight."""
    minutes = np.arange(DAYS * MINUTES_A_DAY)
    sun = position(YEAR_BEGINS_DAYS + (minutes - round(4 * longitude)) / MINUTES_A_DAY, longitude, latitude)
    is_up = sun.elevation_deg >= LOWEST_DEG
    return Sun(*(values[is_up] for values in sun)), minutes[is_up] // MINUTES_A_DAY
