"""Moves of the whole farm that keep a `Ground`. For compiled code."""

from __future__ import annotations

import math

from wfo.plugin import (
    Array,
    Ground,
    convex_hull,
    hull_area,
    hull_fits,
    hull_length,
    is_allowed,
    is_clear,
    moves,
    onto_edge,
    uniform,
)

TURN, STRETCH, LENGTHEN, WIDEN, SHEAR, BEND, TAPER, SHIFT, LENGTHEN_SIDE, SPLAY_SIDE, BEND_SIDE = range(11)
DEFORMATIONS = BEND_SIDE + 1


def reshape(layout: Array, trial: Array, ground: Ground, envelope: moves.Envelope, stream: Array) -> bool:
    """Deform the whole farm, or one side of it, into `trial`. False if the limits forbid it."""
    centre_x, centre_y, cos, sin, radius = _axes(layout)
    kind, amount = int(uniform(stream) * DEFORMATIONS), moves.signed(stream) * 0.2 * 0.005 ** uniform(stream)
    pivot, side = moves.signed(stream), moves.signed(stream)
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


def _scales(trial: Array, ground: Ground, envelope: moves.Envelope) -> tuple[float, float]:
    """How to scale a deformed farm, along and across, so that it keeps its spacing, length and area again."""
    corners = convex_hull(trial, envelope.order, envelope.trial)
    closest = math.inf
    for turbine in range(max(ground.fixed, 1), len(trial)):
        for other in range(turbine):
            closest = min(
                closest, (trial[turbine, 0] - trial[other, 0]) ** 2 + (trial[turbine, 1] - trial[other, 1]) ** 2
            )
    along = max(1.0, ground.spacing * moves.CLEARANCE / math.sqrt(max(closest, 1e-9)))
    along = min(along, ground.max_length / moves.CLEARANCE / max(hull_length(envelope.trial, corners), 1e-9))
    return along, min(along, ground.max_area / moves.CLEARANCE / max(hull_area(envelope.trial, corners) * along, 1e-9))
