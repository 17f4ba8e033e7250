"""Moves of one turbine that keep a `Ground`, and the rule by which annealing accepts them. For compiled code."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from wfo.base.arrays import Array
from wfo.base.random_streams import uniform
from wfo.geometry.ground import Ground, is_allowed, is_clear, onto_edge
from wfo.geometry.hull import convex_hull, hull_area, in_hull

CLEARANCE = 1 + 1e-7  # A safety factor, so that a place pushed onto a limit still keeps it after rounding.
STRIDE_GAIN = 0.01  # A chain's stride grows by this fraction with each small move that is accepted.


class Envelope(NamedTuple):
    """A convex outline that holds the farm and keeps the area and length limits.

    A turbine that moves inside it cannot break those limits, so the hull need not be computed again. `trial` and
    `order` are scratch space.
    """

    hull: Array
    corners: Array  # The number of the hull's corners, in an array so that compiled code can change it.
    trial: Array
    order: Array


def envelope_for(turbines: int) -> Envelope:
    return Envelope(
        np.zeros((2 * turbines, 2)), np.zeros(1, np.int64), np.zeros((2 * turbines, 2)), np.arange(turbines)
    )


def tolerated_rise(temperature: float, stream: Array) -> float:
    """Metropolis's rule: a move is accepted if it raises the energy by less than this random amount."""
    return -temperature * math.log(1 - uniform(stream))


def bounded_stride(stride: float, ground: Ground) -> float:
    return min(max(stride, 1e-3 * ground.spacing), 4 * ground.spacing)


def distance(layout: Array, turbine: int, x: float, y: float) -> float:
    return math.sqrt((layout[turbine, 0] - x) ** 2 + (layout[turbine, 1] - y) ** 2)


def nearest_to(layout: Array, skip: int, x: float, y: float) -> int:
    nearest, least = skip, math.inf
    for other in range(len(layout)):
        squared = (layout[other, 0] - x) ** 2 + (layout[other, 1] - y) ** 2
        if squared < least and other != skip:
            nearest, least = other, squared
    return nearest


def signed(stream: Array) -> float:
    return 2 * uniform(stream) - 1


def nudge(layout: Array, turbine: int, stride: float, stream: Array) -> tuple[float, float]:
    """A random place near the turbine: mostly well within the stride, and now and then three strides away."""
    size = stride * (0.15 + 3 * uniform(stream) ** 3)
    return layout[turbine, 0] + size * signed(stream), layout[turbine, 1] + size * signed(stream)


def jump(layout: Array, ground: Ground, stream: Array) -> tuple[float, float]:
    """A random place for a long move: anywhere in the site, between two turbines, or beside one."""
    kind, one = uniform(stream), int(uniform(stream) * len(layout))
    x, y = layout[one, 0], layout[one, 1]
    if kind < 0.4 and len(ground.edges):
        west, south, east, north = ground.bounds
        return west + uniform(stream) * (east - west), south + uniform(stream) * (north - south)
    if kind < 0.6:
        other, share = int(uniform(stream) * len(layout)), uniform(stream)
        return x + share * (layout[other, 0] - x), y + share * (layout[other, 1] - y)
    size = ground.spacing * (1 + 3 * uniform(stream) ** 2)
    return x + size * signed(stream), y + size * signed(stream)


def settle(layout: Array, turbine: int, x: float, y: float, ground: Ground) -> tuple[float, float]:
    """Push a proposed place back inside the site and out to the minimum spacing. Returns NaN if it still breaks either.

    The best farms press against their limits, and moves that were merely rejected would seldom land exactly on one.
    """
    if not is_allowed(ground, x, y):
        x, y = onto_edge(ground, x, y)
    if not is_clear(layout, len(layout), turbine, x, y, ground.spacing):
        other = nearest_to(layout, turbine, x, y)
        push = ground.spacing * CLEARANCE / max(distance(layout, other, x, y), 1e-9)
        x, y = layout[other, 0] + push * (x - layout[other, 0]), layout[other, 1] + push * (y - layout[other, 1])
        if not is_clear(layout, len(layout), turbine, x, y, ground.spacing):
            return math.nan, math.nan
    return (x, y) if is_allowed(ground, x, y) else (math.nan, math.nan)


def move_within_limits(layout: Array, turbine: int, x: float, y: float, ground: Ground, envelope: Envelope) -> bool:
    """Move a turbine, unless that would break the area or length limit."""
    old_x, old_y = layout[turbine, 0], layout[turbine, 1]
    layout[turbine, 0], layout[turbine, 1] = x, y
    if (math.isinf(ground.max_area) and math.isinf(ground.max_length)) or in_hull(
        envelope.hull, envelope.corners[0], x, y
    ):
        return True
    corners = convex_hull(layout, envelope.order, envelope.trial)
    fits = hull_area(envelope.trial, corners) <= ground.max_area
    for corner in range(corners):
        fits &= distance(envelope.trial, corner, x, y) <= ground.max_length
    if fits:
        envelope.corners[0] = corners
        copy(envelope.trial, envelope.hull, corners)
    else:
        layout[turbine, 0], layout[turbine, 1] = old_x, old_y
    return fits


def copy(source: Array, target: Array, count: int) -> None:
    for row in range(count):
        target[row, 0], target[row, 1] = source[row, 0], source[row, 1]
