"""A place for a substation, where the case gives none."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from wfo.base.arrays import Array
from wfo.base.errors import InputError

PLACES = 400
NEAREST_PLACES = 48
# Candidate places as complex numbers: a sunflower spiral that covers the unit disc evenly, from its middle outwards.
_SPIRAL = np.sqrt(np.arange(PLACES) / PLACES) * np.exp(1j * math.pi * (3 - math.sqrt(5)) * np.arange(PLACES))


def placed_substation(turbines: Array, others: Array, region: Any, clear_m: float) -> Array:
    """A place for a substation, near the point with the least sum of distances to the turbines.

    It is at least `clear_m` from the turbines and from `others`, and inside `region` if that has room.
    """
    import shapely

    points, middle = turbines @ [1, 1j], turbines.mean(axis=0) @ [1, 1j]
    for _ in range(12):  # Weiszfeld's iteration.
        weights = 1 / np.maximum(np.abs(points - middle), 2 * clear_m)
        middle = weights @ points / weights.sum()
    radius, taken = 4 * clear_m, np.append(points, others @ [1, 1j])
    while radius < 100 * (np.abs(points - middle).max() + clear_m):
        places = middle + radius * _SPIRAL
        if region is not None:
            places = places[shapely.contains_xy(region, places.real, places.imag)]
        near = taken[np.abs(taken - middle) < radius + clear_m]
        places = places[np.abs(places[:, None] - near).min(axis=1, initial=math.inf) >= clear_m][:NEAREST_PLACES]
        if len(places):
            best = places[np.abs(places[:, None] - points).sum(axis=1).argmin()]
            return np.array([best.real, best.imag]).round(3)
        radius *= 2
    if region is None:
        raise InputError("Found no place for a substation that is clear of the turbines. Give one with --substation.")
    return placed_substation(turbines, others, None, clear_m)
