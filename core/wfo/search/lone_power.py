"""A map of what one turbine would give anywhere: a quick stand-in for the local wind and the neighbours' wakes."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from wfo.base.arrays import Array
from wfo.case.case import Case
from wfo.scoring.evaluator import Evaluator

WAKE_NODES, WIND_NODES = 65, 193  # Along each side. Hills are finer than distant wakes.
OPEN_MARGIN = 0.5  # Of the span of the farms, with no boundary.


class PowerMap(NamedTuple):
    """Power in kW at evenly spaced nodes, (west to east, south to north). Empty if it is the same everywhere."""

    west: float = 0.0
    south: float = 0.0
    east: float = 1.0
    north: float = 1.0
    kw: Array = np.zeros((0, 0))
    best_kw: float = 0.0

    def nodes(self, count: int) -> Array:
        """Their places, with `count` along each side, in the order of `kw`."""
        axes = np.linspace(self.west, self.east, count), np.linspace(self.south, self.north, count)
        return np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, 2)

    def at(self, points: Array) -> Array:
        """As `power_on`, for an array of points."""
        from scipy.ndimage import map_coordinates

        nodes = (points - [self.west, self.south]) / [self.east - self.west, self.north - self.south]
        return np.asarray(
            map_coordinates(self.kw, np.moveaxis(nodes * (len(self.kw) - 1), -1, 0), order=1, mode="nearest")
        )


def power_on(lone: PowerMap, x: float, y: float) -> float:
    """For compiled code. Beyond the map, its edge holds."""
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
    """With the share of a lone turbine's power that the neighbours take, on the search rose, in place of kW."""
    window = _window(evaluator.case)
    left = evaluator.plant.share_left_by_neighbours(window.nodes(WAKE_NODES), evaluator.case.rose("search"))
    return window._replace(kw=np.maximum(1 - left, 0).reshape(WAKE_NODES, WAKE_NODES))


def lone_power_map(case: Case, losses: PowerMap | None) -> PowerMap:
    """For the farm's mean turbine, on the full rose."""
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
    site = case.site
    if site.boundary is not None or site.surveyed is not None:
        return PowerMap(*site.ground.bounds)
    points = np.vstack([case.layout, site.neighbours])
    margin = OPEN_MARGIN * np.ptp(points, axis=0).max() + 10 * site.min_spacing_m
    return PowerMap(*(points.min(axis=0) - margin).tolist(), *(points.max(axis=0) + margin).tolist())
