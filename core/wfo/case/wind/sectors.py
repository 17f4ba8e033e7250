"""Inferring the sectors that a rose's directions stand for, and the resolution at which a wind vane was recorded."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from wfo.base.arrays import Array
from wfo.geometry.bearings import angle_from

ROUNDING_DEG = 0.55  # Files round directions to whole degrees.
FINEST_VANE_STEPS = 180  # The most steps in a full circle that `vane_step` tries.
ENOUGH_RECORDS = 200_000  # `vane_step` thins a longer series to at most this many records.
WHOLE_DEGREES = np.arange(360.0)


class Sectors(NamedTuple):
    """Wind sectors, each of which reaches `back` degrees anticlockwise and `ahead` clockwise of its centre.

    `width_deg` is their common width, or None if their widths differ.
    """

    centre: Array
    back: Array
    ahead: Array
    width_deg: float | None

    @classmethod
    def of(cls, centres: Array, width_deg: float | None = None) -> Sectors:
        """The sectors around these centres, which must be distinct and ascending.

        If the centres fit sectors of one width, some of those sectors may be missing. Otherwise each sector reaches
        half way to the next centre.
        """
        if width_deg is not None:
            # Space a full circle's centres evenly, since a file's rounded centres would leave gaps between sectors.
            if math.isclose(len(centres) * width_deg, 360):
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
    """Whether sectors of this width would leave too many gaps to be explained as sectors with no wind.

    If so, the sectors must be wider where the gaps are.
    """
    holes = np.diff(centres, append=centres[0] + 360) > 1.5 * width_deg
    return bool(holes.sum() > max(1, len(centres) / 4))


def snapped(degrees: Array, origin: float, step: float) -> Array:
    """Each direction moved to the nearest of `origin`, `origin + step` and so on around the circle."""
    return np.asarray(origin + np.floor((degrees - origin) / step + 0.5) % round(360 / step) * step)


def vane_step(direction_deg: Array) -> tuple[float, float]:
    """The step in which directions were recorded, and its offset from north; (1, 0) if no coarser step shows.

    Each step that divides the circle is tried. The winner is the one whose multiples hold the most records beyond what
    chance would put there, so rounding, stray records and a change of vane do not hide it.
    """
    counts = np.bincount(
        np.rint(direction_deg[:: 1 + len(direction_deg) // ENOUGH_RECORDS] * 20).astype(np.int32) % 7200
    )
    values, counts = np.flatnonzero(counts) / 20, counts[counts > 0].astype(float)
    if len(values) < 4:
        return 1.0, 0.0
    # Cap the commonest value, which may come from a stuck vane or from calms written as north.
    counts[counts.argmax()] = np.sort(counts)[-2]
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
        # A finer step also fits a coarser step's records, so it must be clearly better to replace it.
        if is_sure and is_used and excess > best[0] + 0.03:
            best = excess, step, origin
    return best[1:]


def _origin(degrees: Array, weight: Array, step: float) -> float:
    """The offset from north at which multiples of `step` best fit the directions.

    An offset that is within rounding error of zero, or of half a step, is taken as exactly that.
    """
    origin = float(np.angle(weight @ np.exp(2j * np.pi * degrees / step))) / (2 * np.pi) * step
    plain = round(2 * origin / step) * step / 2
    is_rounded = not np.allclose(angle_from(snapped(degrees, origin, step), degrees), 0, atol=0.03)
    return (plain if abs(origin - plain) <= (min(0.5, step / 8) if is_rounded else 0.03) else round(origin, 6)) % step
