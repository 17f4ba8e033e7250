"""Easing a layout towards its limits by random moves that lower its breach, whatever they do to its power."""

from __future__ import annotations

import math
from typing import NamedTuple

from wfo.base.arrays import Array
from wfo.base.random_streams import uniform
from wfo.compiling.cache import compiled
from wfo.geometry.ground import Ground
from wfo.search import moves
from wfo.search.limits import tallies

TRIES_A_VISIT = 4


class Bout(NamedTuple):
    """A short spell of easing.

    Each small step has a stride between the two given, in minimum spacings. With `heat`, a move may raise the breach
    by about that share of the breach per turbine, so that a layout can leave a dead end.
    """

    least_stride: float
    most_stride: float
    jump_share: float = 0.0
    heat: float = 0.0


@compiled("the way into the limits")
def ease(
    layouts: Array,
    offsets: Array,
    temperatures: Array,
    streams: Array,
    visits: int,
    bout: Bout,
    tally: tallies.Tally,
    ground: Ground,
    envelope: moves.Envelope,
) -> None:
    for row in range(len(layouts)):
        layout, stream = layouts[row], streams[row]
        tallies.set_offsets(tally, offsets[row])
        tallies.recount(tally, layout)
        envelope.corners[0] = 0
        turbine = int(uniform(stream) * len(layout))
        for _ in range(visits):
            turbine = max((turbine + 1) % len(layout), ground.fixed)
            tallies.add_turbine(tally, turbine, layout[turbine, 0], layout[turbine, 1], -1.0)
            _visit(layout, turbine, temperatures[row], stream, bout, tally, ground, envelope)
            tallies.add_turbine(tally, turbine, layout[turbine, 0], layout[turbine, 1], 1.0)


def _visit(
    layout: Array,
    turbine: int,
    temperature: float,
    stream: Array,
    bout: Bout,
    tally: tallies.Tally,
    ground: Ground,
    envelope: moves.Envelope,
) -> None:
    breach = _breach(layout, turbine, layout[turbine, 0], layout[turbine, 1], tally)
    for _ in range(TRIES_A_VISIT):
        if breach == 0 and temperature == 0:
            return
        if uniform(stream) < bout.jump_share:
            x, y = moves.jump(layout, ground, stream)
        else:
            stride = bout.least_stride * (bout.most_stride / bout.least_stride) ** uniform(stream)
            x, y = moves.nudge(layout, turbine, stride * ground.spacing, stream)
        x, y = moves.settle(layout, turbine, x, y, ground)
        after = math.inf if math.isnan(x) else _breach(layout, turbine, x, y, tally)
        if after - breach < moves.tolerated_rise(temperature, stream) and moves.move_within_limits(
            layout, turbine, x, y, ground, envelope
        ):
            breach = after


def _breach(layout: Array, turbine: int, x: float, y: float, tally: tallies.Tally) -> float:
    return math.sqrt(tallies.turbine_overload(tally, turbine, x, y)) + tallies.tested(tally, layout, turbine, x, y)
