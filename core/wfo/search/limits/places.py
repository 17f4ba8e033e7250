"""Judging many places for one turbine of a layout, in compiled code."""

from __future__ import annotations

from wfo.base.arrays import Array
from wfo.compiling.cache import compiled
from wfo.geometry.ground import Ground, is_allowed, is_clear
from wfo.search import moves
from wfo.search.limits.tallies import Tally, add_turbine, allows, recount, turbine_overload

# The verdicts. BARRED is off the site or too near another turbine. OVER_A_LIMIT breaks some other limit, such as noise,
# or worsens a breach of it.
BARRED, OVER_A_LIMIT, ALLOWED = range(3)


@compiled("the allowed places")
def judge_places(
    layout: Array, turbine: int, points: Array, tally: Tally, ground: Ground, envelope: moves.Envelope, verdicts: Array
) -> None:
    home_x, home_y = layout[turbine, 0], layout[turbine, 1]
    recount(tally, layout)
    add_turbine(tally, turbine, home_x, home_y, -1.0)
    overload_now = turbine_overload(tally, turbine, home_x, home_y)
    for point in range(len(points)):
        x, y = points[point, 0], points[point, 1]
        if not (is_allowed(ground, x, y) and is_clear(layout, len(layout), turbine, x, y, ground.spacing)):
            verdicts[point] = BARRED
            continue
        fits = turbine_overload(tally, turbine, x, y) <= overload_now and allows(tally, layout, turbine, x, y)
        fits = fits and moves.move_within_limits(layout, turbine, x, y, ground, envelope)
        layout[turbine, 0], layout[turbine, 1], envelope.corners[0] = home_x, home_y, 0
        verdicts[point] = ALLOWED if fits else OVER_A_LIMIT
