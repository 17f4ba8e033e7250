"""Looking up power and Ct at each lane's wind speed, in the tables of `curves.py`. For compiled code."""

from __future__ import annotations

from typing import Any

from wfo.base.branchless import choose
from wfo.lanes.across import bits, take_bits
from wfo.lanes.memory import load, load_rows, store
from wfo.scoring.flow.curves import CELLS_A_M_S, CT, CT_SLOPE, FROM_SPEED, IRREGULAR, POWER, POWER_SLOPE

LANES = 16


def power_and_ct(speed: Any, kind: int, curves: Any, scratch: Any) -> tuple[Any, Any]:
    """The power and Ct of turbine type number `kind` at each lane's speed, exactly as its curves give them.

    `speed` must be at least 0, or NaN. `scratch` needs room for four sets of lanes.
    """
    last = curves.cells_a_type - 1.0
    cell = choose(speed * CELLS_A_M_S < last, speed * CELLS_A_M_S, last)
    columns = load_rows(curves.cells[kind * curves.cells_a_type :], cell)
    corner, power, power_below, power_above, ct, ct_below, ct_above, _ = columns
    beyond = speed - corner
    power += beyond * choose(beyond < 0.0, power_below, power_above)
    ct += beyond * choose(beyond < 0.0, ct_below, ct_above)
    waiting = bits(corner <= IRREGULAR)
    if waiting:
        for place, values in enumerate((power, ct, speed, cell)):
            store(scratch, place * LANES, values)
        while waiting:
            (lane,), waiting = take_bits(waiting, 1, 0, 0)
            exact, rows = scratch[2 * LANES + lane], curves.rows
            row = curves.first_row[kind * curves.cells_a_type + int(scratch[3 * LANES + lane])]
            while rows[row + 1, FROM_SPEED] <= exact:
                row += 1
            scratch[lane] = rows[row, POWER] + rows[row, POWER_SLOPE] * (exact - rows[row, FROM_SPEED])
            scratch[LANES + lane] = rows[row, CT] + rows[row, CT_SLOPE] * (exact - rows[row, FROM_SPEED])
        power, ct = load(scratch, 0, LANES), load(scratch, LANES, LANES)
    return power**3 if curves.cubed[kind] else power, max(ct, 0.0)
