"""A map of the power that a lone turbine would give at each place.

Searches use it as a quick stand-in for computing the local wind and the wakes of neighbouring farms.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from wfo.base.arrays import Array
from wfo.case.case import Case
from wfo.scoring.evaluator import Evaluator

# The nodes along each side of the map of neighbours' wakes, and of the map of power. The second is finer, because the
# wind over hills varies on a smaller scale than distant wakes do.
WAKE_NODES, WIND_NODES = 65, 193
OPEN_MARGIN = 0.5  # On a site with no boundary, the map extends beyond the turbines by this share of their span.


class PowerMap(NamedTuple):
    """A lone turbine's mean power in kW, on an evenly spaced grid over the site.

    The axes of `kw` run west to east and south to north. It is empty if the power is the same everywhere. `best_kw` is
    the power with no wakes in the site's best wind.
    """

    west: float = 0.0
    south: float = 0.0
    east: float = 1.0
    north: float = 1.0
    kw: Array = np.zeros((0, 0))
    best_kw: float = 0.0

    def nodes(self, count: int) -> Array:
        """The positions of a grid with `count` nodes along each side, in the order of `kw.ravel()`."""
        axes = np.linspace(self.west, self.east, count), np.linspace(self.south, self.north, count)
        return np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, 2)

    def at(self, points: Array) -> Array:
        """The map's value at each of an array of points, interpolated as in `power_on`."""
        from scipy.ndimage import map_coordinates

        nodes = (points - [self.west, self.south]) / [self.east - self.west, self.north - self.south]
        return np.asarray(
            map_coordinates(self.kw, np.moveaxis(nodes * (len(self.kw) - 1), -1, 0), order=1, mode="nearest")
        )


def power_on(lone: PowerMap, x: float, y: float) -> float:
    """The power in kW that a `PowerMap` gives at a point, interpolated bilinearly, for compiled code.

    A point beyond the map gets the value at the map's edge. An empty map gives 0.
    """
    last = len(lone.kw) - 1
    if last < 0:
        return 0.0
    east = min(max((x - lone.west) / (lone.east - lone.west), 0.0), 1 - 1e-9) * last
    north = min(max((y - lone.south) / (lone.north - lone.south), 0.0), 1 - 1e-9) * last
    column, row = math.floor(east), math.floor(north)
    south_kw = lone.kw[column, row] + (east - column) * (lone.kw[column + 1, row] - lone.kw[column, row])
    north_kw = lone.kw[column, row + 1] + (east - column) * (lone.kw[column + 1, row + 1] - lone.kw[column, row + 1])
    return float(south_kw + (north - row) * (north_kw - south_kw))


def neighbour_losses(evaluator: Evaluator) -> PowerMap:
    """A map of the share of a lone turbine's power that the neighbours' wakes take, on the search rose.

    The map's `kw` holds these shares, not kilowatts.
    """
    window = _window(evaluator.case)
    left = evaluator.plant.share_left_by_neighbours(window.nodes(WAKE_NODES), evaluator.case.rose("search"))
    return window._replace(kw=np.maximum(1 - left, 0).reshape(WAKE_NODES, WAKE_NODES))


def lone_power_map(case: Case, losses: PowerMap | None) -> PowerMap:
    """The map for the farm's mean turbine on the full rose, less the `losses` from `neighbour_losses`, if any."""
    climate, window = case.local_climate, _window(case)
    if climate is None and losses is None:
        return PowerMap()
    nodes = window.nodes(WIND_NODES)
    power = np.full(len(nodes), 1000 * case.wake_free_power_mw() / case.turbines)
    if climate is not None:
        power *= climate.rough_power_kw(nodes, case.mean_turbine)
        power /= climate.rough_power_kw(case.layout, case.mean_turbine).mean()
    if losses is not None:
        power *= 1 - losses.at(nodes)
    best_kw = 1000 * case.ideal_power_mw() / case.turbines
    return window._replace(kw=power.reshape(WIND_NODES, WIND_NODES), best_kw=best_kw)


def _window(case: Case) -> PowerMap:
    """An empty map that spans the area in which turbines may stand."""
    site = case.site
    if site.is_bounded:
        return PowerMap(*site.ground.bounds)
    points = np.vstack([case.layout, site.neighbours])
    margin = OPEN_MARGIN * np.ptp(points, axis=0).max() + 10 * site.min_spacing_m
    return PowerMap(*(points.min(axis=0) - margin).tolist(), *(points.max(axis=0) + margin).tolist())
