"""The site's own turbulence, by wind speed and direction."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from wfo.plugin import Array, Case, warn

DEGREES = 360
USUAL_DEVIATION = 0.2  # As a share of the mean.
NINETIETH_PERCENTILE = 1.28  # In standard deviations above the mean.
POOLED_DEGREES = 31  # One degree of a series has too few records for a deviation, so this many are taken together.


class Ambient(NamedTuple):
    """Each degree's share of the time and its 90th percentile of turbulence, as (speeds, DEGREES).

    The first degree begins at the bearing `origin_deg`.
    """

    share: Array
    turbulence: Array
    origin_deg: float


def ambient_of(case: Case, speeds: Array, deviation: float | None) -> Ambient:
    """A speed at which the wind has no states takes those of the nearest that has."""
    rose = case.wind.full_rose(case.mean_turbine, case.turbulence, DEGREES)
    rose = rose.take(rose.weight > 0)
    middle = float(rose.direction_deg[0] % 1)
    degree = np.rint(rose.direction_deg - middle).astype(int) % DEGREES
    known, speed = np.unique(np.rint(rose.speed_m_s), return_inverse=True)
    rows = np.abs(known - speeds[:, None]).argmin(axis=1)
    weight, first, second = (
        np.bincount(speed * DEGREES + degree, rose.weight * rose.turbulence**power, len(known) * DEGREES).reshape(
            -1, DEGREES
        )[rows]
        for power in range(3)
    )
    share = weight / weight.sum(axis=1, keepdims=True)
    if has_own_deviation := _varies_within_bins(case):
        weight, first, second = map(_pooled, (weight, first, second))
    mean, mean_square = (moment / np.maximum(weight, 1e-300) for moment in (first, second))
    if deviation is None and has_own_deviation:
        spread = np.sqrt(np.maximum(mean_square - mean**2, 0))
    else:
        spread = (USUAL_DEVIATION if deviation is None else deviation) * mean
    if deviation is None and not has_own_deviation:
        warn(
            f"The wind has no deviation of turbulence, so {USUAL_DEVIATION:.0%} of the mean is taken. Give another "
            "share with --set turbulence.deviation=, or a time series with turbulence."
        )
    return Ambient(share, mean + NINETIETH_PERCENTILE * spread, middle - 0.5)


def _varies_within_bins(case: Case) -> bool:
    """Whether the wind has several turbulences for one direction and speed, as a binned time series has."""
    wind = case.wind
    if wind.turbulence is None or wind.speed_m_s is None:
        return False
    states = np.unique(np.column_stack([wind.direction_deg, wind.speed_m_s, wind.turbulence]), axis=0)
    return len(np.unique(states[:, :2], axis=0)) < len(states)


def _pooled(values: Array) -> Array:
    return np.asarray(sum(np.roll(values, turn - POOLED_DEGREES // 2, axis=1) for turn in range(POOLED_DEGREES)))
