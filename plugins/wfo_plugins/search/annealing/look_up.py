"""Looking up one turbine's wake on another in a table. For compiled code.

A table has a *row* for each distance, and evenly spaced wind directions. The line between two turbines seldom lies on
one of those directions. Its offset, as a fraction of their spacing, is the *phase*, which the table has an axis for.
"""

from __future__ import annotations

import math
from typing import Any

from wfo.lanes import load, store
from wfo_plugins.search.annealing.probes import LANES


def locate(start: int, x: float, y: float, rows: int, turns: int, table: Any, wakes: Any) -> Any:
    """Find the distance and direction from the place (x, y) to each of the LANES turbines from `start` on.

    The distances are stored in `wakes.row`, as fractional rows of the table. Returns the wind direction that carries
    the place's wake straight onto each turbine, in units of which a full circle has `turns`.
    """
    east = load(wakes.east, start, LANES) - (x - wakes.origin[0])
    north = load(wakes.north, start, LANES) - (y - wakes.origin[1])
    row = (0.5 * math.log(east**2 + north**2 + 1e-6) - table.log_nearest) * table.rows_per_log
    store(wakes.row, start, min(max(row, 0.0), rows - 1.0))
    return (math.atan2(east, north) + (math.pi - table.first_direction)) * (turns / (2 * math.pi))


def interpolated(values: Any, corner: int, to_next_row: Any, to_next_phase: Any) -> Any:
    """The table's values for LANES directions from the flat index `corner`, interpolated in distance and in phase."""
    next_phase = values.shape[2]
    next_row = values.shape[1] * next_phase
    near, far = load(values, corner, LANES), load(values, corner + next_row, LANES)
    near += to_next_phase * (load(values, corner + next_phase, LANES) - near)
    far += to_next_phase * (load(values, corner + next_row + next_phase, LANES) - far)
    return near + to_next_row * (far - near)
