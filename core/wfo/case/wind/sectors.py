"""Finding the sectors behind a rose's directions, and the steps in which a vane reports."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from wfo.base.arrays import Array
from wfo.geometry.bearings import angle_from

ROUNDING_DEG = 0.55  # Files round directions to whole degrees.
FINEST_VANE_STEPS = 180
ENOUGH_RECORDS = 200_000
WHOLE_DEGREES = np.arange(360.0)


class Sectors(NamedTuple):
    """Each reaches `back` anticlockwise and `ahead` clockwise of its centre. `width_deg` is None if they differ."""

    centre: Array
    back: Array
    ahead: Array
    width_deg: float | None

    @classmethod
    def of(cls, centres: Array, width_deg: float | None = None) -> Sectors:
        """From distinct, rising centres. Sectors of one width may leave some out; others meet half way."""
        if width_deg is not None:
            if math.isclose(len(centres) * width_deg, 360):  # Centres that a file rounded would leave cracks.
                centres = centres[0] + np.arange(len(centres)) * width_deg
            return cls._even(centres, width_deg)
        gaps = np.diff(centres, append=centres[0] + 360)
        usual = np.sort(gaps)[(len(gaps) - 1) // 2]
        near = np.abs(gaps - usual) <= min(1.01, usual / 2)
        width = 360 / round(360 / gaps[near].mean())
        regular = snapped(centres, _origin(centres, np.ones(len(centres)), width), width)
        is_even = np.abs(angle_from(regular, centres)).max() <= ROUNDING_DEG and len(set(regular)) == len(centres)
        if is_even and not has_many_holes(centres, width):
            return cls._even(regular, width)
        return cls(centres, np.roll(gaps, 1) / 2, gaps / 2, None)

    @classmethod
    def _even(cls, centres: Array, width_deg: float) -> Sectors:
        halves = np.full(len(centres), width_deg / 2)
        return cls(centres, halves, halves, width_deg)

    @property
    def widths(self) -> Array:
        return np.asarray(self.back + self.ahead)


def has_many_holes(centres: Array, width_deg: float) -> bool:
    """Too many to be sectors with no wind: the sectors are wider there."""
    holes = np.diff(centres, append=centres[0] + 360) > 1.5 * width_deg
    return bool(holes.sum() > max(1, len(centres) / 4))


def snapped(degrees: Array, origin: float, step: float) -> Array:
    return np.asarray(origin + np.floor((degrees - origin) / step + 0.5) % round(360 / step) * step)


def vane_step(direction_deg: Array) -> tuple[float, float]:
    """The step in which directions were recorded and where one step lies; 1 degree from 0 if they are fine.

    It is the lattice that holds most records beyond what chance would put there, so rounding,
    stray records and a change of vane do not hide it.
    """
    counts = np.bincount(
        np.rint(direction_deg[:: 1 + len(direction_deg) // ENOUGH_RECORDS] * 20).astype(np.int32) % 7200
    )
    values, counts = np.flatnonzero(counts) / 20, counts[counts > 0].astype(float)
    if len(values) < 4:
        return 1.0, 0.0
    counts[counts.argmax()] = np.sort(counts)[-2]  # A stuck vane, or calms written as north.
    records, best = counts.sum(), (0.3, 1.0, 0.0)
    whole_share = counts[values % 1 == 0].sum() / records
    for steps in range(4 if records >= 100 else 8, FINEST_VANE_STEPS + 1):
        step = 360 / steps
        origin = _origin(values, counts, step)
        nearest = snapped(values, origin, step)
        is_on = np.abs(angle_from(nearest, values)) <= ROUNDING_DEG
        whole_chance = np.mean(np.abs(angle_from(snapped(WHOLE_DEGREES, origin, step), WHOLE_DEGREES)) <= ROUNDING_DEG)
        chance = min(max(2 * ROUNDING_DEG / step, whole_share * whole_chance), 0.99)
        excess, used = counts[is_on].sum() / records - chance, len(np.unique(nearest[is_on]))
        is_sure = excess * math.sqrt(records / (chance * (1 - chance))) > 6
        is_used = used >= 4 and (2 * used >= steps or counts[is_on].sum() >= 5 * used)
        if is_sure and is_used and excess > best[0] + 0.03:  # A finer lattice holds a coarser one's records too.
            best = excess, step, origin
    return best[1:]


def _origin(degrees: Array, weight: Array, step: float) -> float:
    """Where a lattice of this step fits best. Within rounding of north, or of half a step, it is there."""
    origin = float(np.angle(weight @ np.exp(2j * np.pi * degrees / step))) / (2 * np.pi) * step
    plain = round(2 * origin / step) * step / 2
    is_rounded = not np.allclose(angle_from(snapped(degrees, origin, step), degrees), 0, atol=0.03)
    return (plain if abs(origin - plain) <= (min(0.5, step / 8) if is_rounded else 0.03) else round(origin, 6)) % step
