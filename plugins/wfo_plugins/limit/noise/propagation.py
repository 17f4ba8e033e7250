"""The sound that reaches receivers from turbines, in compiled code. `attenuation.py` has the equation.

Sound is given as *energy*, 10^(dB / 10), because that adds up over bands and turbines.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from wfo.lanes import fill, load, store
from wfo.plugin import Array, aligned, compiled
from wfo_plugins.limit.houses import GROUND, HEIGHT, X, Y
from wfo_plugins.limit.noise.attenuation import Medium

LANES, BANDS = 16, 8
NEPERS_A_DB = math.log(10) / 10
SPREADING = 10**-1.1  # The 11 dB of a point source's spreading over a sphere.
NEAR, FAR = 4, 4 + BANDS  # After x, y, ground and height, a receiver's terms begin at these rows.
VALLEY_SAMPLES = 32  # The ground under a path is read at this many points at most.


class Receivers:
    """Places at which to compute sound, as rows of x, y, the ground's height and their own height over it."""

    def __init__(self, places: Array, medium: Medium, terrain: Any = None, valley_db: float = 0.0) -> None:
        self._places, self._medium, self._terrain, self._valley_db = places, medium, terrain, valley_db
        self._origin = np.append(places[0, :2], [0, 0])  # float32 has too few digits for a map's coordinates.
        self._rows = aligned((FAR + BANDS, -(-len(places) // LANES) * LANES))
        self._rows[:, : len(places)] = self._as_rows(places)

    def __len__(self) -> int:
        return len(self._places)

    def _as_rows(self, places: Array) -> Array:
        terms = self._medium.near_and_far(places[:, HEIGHT]).reshape(2 * BANDS, -1)
        return np.vstack([(places[:, :NEAR] - self._origin).T, terms])

    def energy(self, hubs: Array, bands_db: Array) -> Array:
        """What each hub sends to each receiver, as (hubs, spectra, receivers). `bands_db` is (hubs, spectra, 8)."""
        power = (SPREADING * 10 ** (bands_db / 10)).astype(np.float32, order="C")
        energy = np.empty((*power.shape[:2], self._rows.shape[1]), np.float32)
        medium, sources = np.array(self._medium[:3], np.float32), self._as_rows(hubs).T.astype(np.float32, order="C")
        _propagate(sources, power, self._rows, medium, aligned((BANDS * LANES,)), energy)
        energy = energy[..., : len(self._places)]
        if (terrain := self._terrain) is not None and self._valley_db:
            is_valley = np.zeros((len(hubs), 1, len(self._places)), bool)
            grid = terrain.x[0], terrain.y[0], terrain.x[1] - terrain.x[0], terrain.y[1] - terrain.y[0]
            _find_valleys(hubs, self._places, terrain.filled_m, terrain.filled_m.min(), grid, is_valley)
            np.multiply(energy, 10 ** (self._valley_db / 10), out=energy, where=is_valley)
        return energy


@compiled("the noise")
def _propagate(sources: Array, power: Array, receivers: Array, medium: Array, passed: Array, energy: Array) -> None:
    count, spectra = receivers.shape[1], power.shape[1]
    for source in range(len(sources)):
        for first in range(0, count, LANES):
            _transmit(sources[source], receivers, first, medium, passed)
            for spectrum in range(spectra):
                total = fill(0.0, LANES)
                for band in range(BANDS):
                    total += power[source, spectrum, band] * load(passed, band * LANES, LANES)
                store(energy, (source * spectra + spectrum) * count + first, total)


def _transmit(source: Array, receivers: Array, first: int, medium: Array, passed: Array) -> None:
    """Fill `passed` with the share of each band that reaches LANES receivers, but for the constant SPREADING."""
    count = receivers.shape[1]
    east, north = load(receivers, X * count + first, LANES), load(receivers, Y * count + first, LANES)
    ground, height = load(receivers, GROUND * count + first, LANES), load(receivers, HEIGHT * count + first, LANES)
    level_squared = (east - source[X]) ** 2 + (north - source[Y]) ** 2
    slant_squared = max(level_squared + (ground + height - source[GROUND] - source[HEIGHT]) ** 2, 1.0)
    level, slant, spread = math.sqrt(level_squared), math.sqrt(slant_squared), 1.0 / slant_squared
    middle = max(1.0 - 30.0 * (height + source[HEIGHT]) / (level + 1e-3), 0.0)
    near, far = 1.0 - math.exp(level * -0.02), 1.0 - math.exp(level_squared * -2.8e-6)
    for band in range(BANDS):
        loss_db = medium[0, band] * slant + medium[1, band] + medium[2, band] * middle
        loss_db += near * (source[NEAR + band] + load(receivers, (NEAR + band) * count + first, LANES))
        loss_db += far * (source[FAR + band] + load(receivers, (FAR + band) * count + first, LANES))
        store(passed, band * LANES, spread * math.exp(-NEPERS_A_DB * loss_db))


@compiled("the valleys")
def _find_valleys(
    hubs: Array, places: Array, heights: Array, lowest: float, grid: tuple[float, ...], is_valley: Array
) -> None:
    """The Institute of Acoustics' rule: a path's mean height is at least 1.5 times half its ends' difference."""
    for source in range(len(hubs)):
        for receiver in range(len(places)):
            hub, place = hubs[source], places[receiver]
            middle = (hub[GROUND] + hub[HEIGHT] + place[GROUND] + place[HEIGHT]) / 2
            highest_floor = middle - 0.75 * abs(hub[HEIGHT] - place[HEIGHT])
            if highest_floor >= lowest:
                is_valley[source, 0, receiver] = _mean_ground(hub, place, heights, grid) <= highest_floor


def _mean_ground(start: Array, end: Array, heights: Array, grid: tuple[float, ...]) -> float:
    west, south, east_step, north_step = grid
    column, row = (start[X] - west) / east_step, (start[Y] - south) / north_step
    columns, rows = (end[X] - start[X]) / east_step, (end[Y] - start[Y]) / north_step
    samples, total = int(min(8 + 2 * max(abs(columns), abs(rows)), VALLEY_SAMPLES)), 0.0
    for sample in range(samples):
        along = (sample + 0.5) / samples
        east = min(max(column + along * columns, 0.0), heights.shape[1] - 1.000001)
        north = min(max(row + along * rows, 0.0), heights.shape[0] - 1.000001)
        left, low = np.uint64(east), np.uint64(north)
        right, high = left + np.uint64(1), low + np.uint64(1)
        below = heights[low, left] + (east - left) * (heights[low, right] - heights[low, left])
        above = heights[high, left] + (east - left) * (heights[high, right] - heights[high, left])
        total += below + (north - low) * (above - below)
    return total / samples
