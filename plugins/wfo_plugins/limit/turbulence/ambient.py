"""The site's own turbulence, by wind speed and direction."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from wfo.plugin import Array, Case, warn

DEGREES = 360
USUAL_DEVIATION = 0.2  # As a share of the mean.
NINETIETH_PERCENTILE = 1.28  # In standard deviations above the mean.
FEWEST_STATES = 2000  # A series that fills fewer bins than this is a few weeks of ten-minute records at most.
POOLED_DEGREES = 31  # One degree of a series has too few records for a deviation, so this many are taken together.


class Ambient(NamedTuple):
    """Each degree's share of the time and its 90th percentile of turbulence, as (speeds, DEGREES).

    The first degree begins at the bearing `origin_deg`.
    """

    share: Array
    turbulence: Array
    origin_deg: float


def ambient_of(case: Case, speeds: Array, deviation: float | None) -> Ambient:
    """The ambient turbulence at these speeds, interpolated between the whole speeds at which the wind has states."""
    rose = case.wind.full_rose(case.mean_turbine, case.turbulence, DEGREES)
    rose = rose.take(rose.weight > 0)
    middle = float(rose.direction_deg[0] % 1)
    degree = np.rint(rose.direction_deg - middle).astype(int) % DEGREES
    known, speed = np.unique(np.rint(rose.speed_m_s), return_inverse=True)
    cell, size = speed * DEGREES + degree, len(known) * DEGREES
    moments = (np.bincount(cell, rose.weight * rose.turbulence**power, size) for power in range(3))
    weight, first, second = (moment.reshape(-1, DEGREES) for moment in moments)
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
            "share with --set turbulence.deviation=, or a long time series with turbulence."
        )
    if has_own_deviation and len(case.wind.weight) < FEWEST_STATES:
        warn("The wind's series is too short to give turbulence by speed and direction, so the ratios are rough.")
    blend = np.array([np.interp(speeds, known, own) for own in np.eye(len(known))]).T
    high = (mean + NINETIETH_PERCENTILE * spread) * _worst_place(case)
    return Ambient(blend @ share, blend @ (share * high) / np.maximum(blend @ share, 1e-300), middle - 0.5)


def _worst_place(case: Case) -> float:
    """The turbulence at a resource's worst point, over its mean. A turbine there must not pass on the mean."""
    local = getattr(case.wind.resource, "turbulence", None)
    if local is None or np.ptp(means := local.reshape(len(local), -1).mean(axis=1)) < 1e-6:
        return 1.0
    warn(
        f"The turbulence varies over the site, from {means.min():.3f} to {means.max():.3f}. The limit takes the "
        "highest for every turbine. Give another with --turbulence."
    )
    return float(means.max() / means.mean())


def _varies_within_bins(case: Case) -> bool:
    """Whether the wind has several turbulences for one direction and speed, as a binned time series has."""
    wind = case.wind
    if wind.turbulence is None or wind.speed_m_s is None:
        return False
    states = np.unique(np.column_stack([wind.direction_deg, wind.speed_m_s, wind.turbulence]), axis=0)
    return len(np.unique(states[:, :2], axis=0)) < len(states)


def _pooled(values: Array) -> Array:
    return np.asarray(sum(np.roll(values, turn - POOLED_DEGREES // 2, axis=1) for turn in range(POOLED_DEGREES)))
