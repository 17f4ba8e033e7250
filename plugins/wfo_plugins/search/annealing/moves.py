"""Moves of one turbine or of the whole farm that keep the limits, and the rule that accepts them. For compiled code."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from wfo.plugin import (
    Array,
    Ground,
    convex_hull,
    hull_area,
    hull_fits,
    hull_length,
    in_hull,
    is_allowed,
    is_clear,
    onto_edge,
    uniform,
)

CLEARANCE = 1 + 1e-7  # A safety factor, so that a place pushed onto a limit still keeps it after rounding.
STRIDE_GAIN = 0.01  # A chain's stride grows by this fraction with each small move that is accepted.
TURN, STRETCH, LENGTHEN, WIDEN, SHEAR, BEND, TAPER, SHIFT, LENGTHEN_SIDE, SPLAY_SIDE, BEND_SIDE = range(11)
DEFORMATIONS = BEND_SIDE + 1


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


def reshape(layout: Array, trial: Array, ground: Ground, envelope: Envelope, stream: Array) -> bool:
    """Deform the whole farm, or one side of it, into `trial`. False if the limits forbid it."""
    centre_x, centre_y, cos, sin, radius = _axes(layout)
    kind, amount = int(uniform(stream) * DEFORMATIONS), signed(stream) * 0.2 * 0.005 ** uniform(stream)
    pivot, side = signed(stream), signed(stream)
    for turbine in range(len(layout)):
        east, north = (layout[turbine, 0] - centre_x) / radius, (layout[turbine, 1] - centre_y) / radius
        along, across = _deformed(east * cos + north * sin, north * cos - east * sin, kind, amount, pivot, side)
        trial[turbine, 0], trial[turbine, 1] = along * radius, across * radius
    along_scale, across_scale = _scales(trial, ground, envelope)
    for turbine in range(len(layout)):
        along, across = trial[turbine, 0] * along_scale, trial[turbine, 1] * across_scale
        x, y = centre_x + along * cos - across * sin, centre_y + along * sin + across * cos
        if turbine < ground.fixed:
            trial[turbine, 0], trial[turbine, 1] = layout[turbine, 0], layout[turbine, 1]
            continue
        if not is_allowed(ground, x, y):
            x, y = onto_edge(ground, x, y)
        if not (is_allowed(ground, x, y) and is_clear(trial, turbine, -1, x, y, ground.spacing)):
            return False
        trial[turbine, 0], trial[turbine, 1] = x, y
    return hull_fits(ground, envelope.trial, convex_hull(trial, envelope.order, envelope.trial))


def _deformed(along: float, across: float, kind: int, amount: float, pivot: float, side: float) -> tuple[float, float]:
    """One turbine's place after a deformation, along and across the farm's long axis, in units of the farm's radius."""
    on_side = across * side > 0
    if kind == TURN:
        return along * math.sqrt(1 - amount**2) - across * amount, along * amount + across * math.sqrt(1 - amount**2)
    if kind == STRETCH:  # Keeping the area.
        return along * (1 + amount), across / (1 + amount)
    if kind == LENGTHEN:
        return along * (1 + amount), across
    if kind == WIDEN:
        return along, across * (1 + 3 * amount)
    if kind == SHEAR:
        return along + 5 * amount * across, across
    if kind == BEND:
        return along, across + amount * along**2
    if kind == TAPER:
        return along, across * (1 + 3 * amount * (along - pivot))
    if kind == SHIFT:
        return along + amount * pivot, across + amount * side
    if kind == LENGTHEN_SIDE:  # Towards one end.
        return along + on_side * amount * (along - math.copysign(1.0, pivot)), across
    if kind == SPLAY_SIDE:
        return along, across + on_side * 0.2 * amount * (along - pivot)
    return along, across + on_side * 0.2 * amount * (along - pivot) ** 2


def _axes(layout: Array) -> tuple[float, float, float, float, float]:
    """The farm's centre, the direction of its long axis, and its radius."""
    x = y = xx = xy = yy = 0.0
    for turbine in range(len(layout)):
        x += layout[turbine, 0] / len(layout)
        y += layout[turbine, 1] / len(layout)
    for turbine in range(len(layout)):
        east, north = layout[turbine, 0] - x, layout[turbine, 1] - y
        xx, xy, yy = xx + east**2, xy + east * north, yy + north**2
    angle = math.atan2(2 * xy, xx - yy) / 2
    return x, y, math.cos(angle), math.sin(angle), math.sqrt(3 * (xx + yy) / len(layout)) + 1


def _scales(trial: Array, ground: Ground, envelope: Envelope) -> tuple[float, float]:
    """How to scale a deformed farm, along and across, so that it keeps its spacing, length and area again."""
    corners = convex_hull(trial, envelope.order, envelope.trial)
    closest = math.inf
    for turbine in range(max(ground.fixed, 1), len(trial)):
        for other in range(turbine):
            closest = min(
                closest, (trial[turbine, 0] - trial[other, 0]) ** 2 + (trial[turbine, 1] - trial[other, 1]) ** 2
            )
    along = max(1.0, ground.spacing * CLEARANCE / math.sqrt(max(closest, 1e-9)))
    along = min(along, ground.max_length / CLEARANCE / max(hull_length(envelope.trial, corners), 1e-9))
    return along, min(along, ground.max_area / CLEARANCE / max(hull_area(envelope.trial, corners) * along, 1e-9))
