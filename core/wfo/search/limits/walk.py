"""Repairing a child: its feasible parent moves towards it one turbine at a time, as far as the limits allow."""

from __future__ import annotations

import math

from wfo.base.arrays import Array
from wfo.compiling.cache import compiled
from wfo.geometry.ground import Ground, is_allowed, is_clear
from wfo.geometry.hull import convex_hull, turn
from wfo.search import moves
from wfo.search.limits import tallies

# The share of its way that a turbine tries in each pass. The whole way is tried twice, as other moves may make room.
STRIDES = (1.0, 1.0, 0.5, 0.25)
NO_GOAL = -1  # A turbine has no goal before it is paired with one, and after it has arrived.


@compiled("the map of loads")
def mapped_excess(layouts: Array, tally: tallies.Tally, excess: Array) -> None:
    for row in range(len(layouts)):
        tallies.recount(tally, layouts[row])
        for column in range(len(tally.excess)):
            excess[row, column] = tally.excess[column]


@compiled("the repair for limits")
def walk(
    layouts: Array,
    goals: Array,
    offsets: Array,
    types: Array,
    tally: tallies.Tally,
    ground: Ground,
    envelope: moves.Envelope,
    scratch: Array,
) -> None:
    """Move each layout towards its goal, in place. `scratch` holds whole numbers, as (2, turbines)."""
    goal_of, is_taken = scratch[0], scratch[1]
    for row in range(len(layouts)):
        layout, goal = layouts[row], goals[row]
        _pair_up(layout, goal, types, ground, goal_of, is_taken)
        tallies.set_offsets(tally, offsets[row])
        overload = tallies.recount(tally, layout)
        for stride in STRIDES:
            if math.isfinite(min(ground.max_area, ground.max_length)):
                envelope.corners[0] = convex_hull(layout, envelope.order, envelope.hull)
            for turbine in range(ground.fixed, len(layout)):
                if goal_of[turbine] != NO_GOAL:
                    x, y = _on_the_way(layout, turbine, goal[goal_of[turbine]], stride, ground)
                    after = (
                        math.inf if math.isnan(x) else _move(layout, turbine, x, y, overload, tally, ground, envelope)
                    )
                    if after <= overload:
                        overload, goal_of[turbine] = after, NO_GOAL if stride == 1 else goal_of[turbine]


def _on_the_way(layout: Array, turbine: int, goal: Array, stride: float, ground: Ground) -> tuple[float, float]:
    """The place at this share of a turbine's way. NaN for part of a long way, which would be nothing like the child."""
    if stride < 1 and moves.distance(layout, turbine, goal[0], goal[1]) > ground.spacing:
        return math.nan, math.nan
    return stride * goal[0] + (1 - stride) * layout[turbine, 0], stride * goal[1] + (1 - stride) * layout[turbine, 1]


def _pair_up(layout: Array, goal: Array, types: Array, ground: Ground, goal_of: Array, is_taken: Array) -> None:
    """Give each turbine a place of the goal that is for its type: its own if that is near, or else the nearest left."""
    for turbine in range(len(layout)):
        is_near = moves.distance(goal, turbine, layout[turbine, 0], layout[turbine, 1]) < ground.spacing / 2
        is_taken[turbine] = is_near or turbine < ground.fixed
        goal_of[turbine] = turbine if is_taken[turbine] else NO_GOAL
    for within in (ground.spacing / 2, math.inf):  # Near pairs go first, so that a far one cannot split them.
        for turbine in range(len(layout)):
            if goal_of[turbine] == NO_GOAL:
                least = within**2
                for place in range(len(goal)):
                    squared = (goal[place, 0] - layout[turbine, 0]) ** 2 + (goal[place, 1] - layout[turbine, 1]) ** 2
                    if squared < least and not is_taken[place] and types[place] == types[turbine]:
                        goal_of[turbine], least = place, squared
                if goal_of[turbine] != NO_GOAL:
                    is_taken[goal_of[turbine]] = 1


def _move(
    layout: Array,
    turbine: int,
    x: float,
    y: float,
    overload: float,
    tally: tallies.Tally,
    ground: Ground,
    envelope: moves.Envelope,
) -> float:
    """Move a turbine if that makes no limit worse. Returns the new overload, or infinity if it stays."""
    if _outgrows(layout, turbine, x, y, ground, envelope) or not (
        is_allowed(ground, x, y) and is_clear(layout, len(layout), turbine, x, y, ground.spacing)
    ):
        return math.inf
    tallies.add_turbine(tally, turbine, layout[turbine, 0], layout[turbine, 1], -1.0)
    after = tallies.turbine_overload(tally, turbine, x, y)
    has_moved = (
        after <= overload
        and tallies.allows(tally, layout, turbine, x, y)
        and moves.move_within_limits(layout, turbine, x, y, ground, envelope)
    )
    tallies.add_turbine(tally, turbine, layout[turbine, 0], layout[turbine, 1], 1.0)
    return after if has_moved else math.inf


def _outgrows(layout: Array, turbine: int, x: float, y: float, ground: Ground, envelope: moves.Envelope) -> bool:
    """Whether a turbine that is no corner of the outline would make it too large. This saves computing a new one."""
    if math.isinf(ground.max_area):
        return False
    hull, corners, twice_area = envelope.hull, envelope.corners[0], 0.0
    for corner in range(corners):
        if hull[corner, 0] == layout[turbine, 0] and hull[corner, 1] == layout[turbine, 1]:
            return False
        twice_area += max(turn(hull, corner - 1 if corner else corners - 1, corner, x, y), 0.0)
    return twice_area > 2 * ground.max_area
