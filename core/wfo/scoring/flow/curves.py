"""Power and thrust curves in the form that the kernels look up.

A curve is a chain of straight pieces that meet at *corners*. The speed axis is cut into equal *cells*, so that a
look-up needs no search. A cell describes the curve exactly if it contains at most one corner. Any other cell is marked
IRREGULAR, and `look_up.py` then searches the pieces.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wfo.base.arrays import Array, aligned
from wfo.case.turbine import Turbine

CELLS_A_M_S = 32  # A power of two, so that whole speeds start a cell exactly.
IRREGULAR = -1.0  # Stored in place of a cell's corner if the cell has several corners, or a jump.
FROM_SPEED, POWER, POWER_SLOPE, CT, CT_SLOPE = range(5)


class Curves(NamedTuple):
    """The curves of one or more turbine types. Each array holds the types one after another."""

    # The straight pieces from speed 0 on, with the columns FROM_SPEED to CT_SLOPE. A row with a NaN speed ends each
    # type.
    rows: Array
    # A row for each cell: the speed of its corner, or of its start if it has none; the power at that speed, and the
    # slopes below and above it; then the same three numbers for Ct.
    cells: Array
    first_row: Array  # For each cell, the index in `rows` of the piece in which it starts.
    cells_a_type: int
    cubed: Array  # For each type, whether the tables hold the cube root of the power.


def curves_of(turbines: Sequence[Turbine]) -> Curves:
    count = math.ceil(max(turbine.speed_m_s[-1] for turbine in turbines) * CELLS_A_M_S) + 2
    starts = np.arange(count + 1) / CELLS_A_M_S
    tables = [_pieces(turbine) for turbine in turbines]
    cells, first_rows, offset = aligned((len(turbines), count, 8)), [], 0
    for table, own in zip(tables, cells, strict=True):
        row = np.searchsorted(table[:-1, FROM_SPEED], starts[:-1], "right") - 1
        last = np.searchsorted(table[:-1, FROM_SPEED], starts[1:]) - 1
        below, above = table[row].astype(float), table[last].astype(float)
        corner = np.maximum(above[:, FROM_SPEED], starts[:-1])
        own[:, 0] = corner
        for column, (value, slope) in ((1, (POWER, POWER_SLOPE)), (4, (CT, CT_SLOPE))):
            at_corner = above[:, value] + above[:, slope] * (corner - above[:, FROM_SPEED])
            own[:, column : column + 3] = np.column_stack([at_corner, below[:, slope], above[:, slope]])
        # A curve can jump at the first and last speeds of the turbine's table.
        jumps = (last > row) & ((row == 0) | (last == len(table) - 2))
        own[(last > row + 1) | jumps, 0] = IRREGULAR
        first_rows.append(offset + row)
        offset += len(table)
    cubed = np.array([turbine.cubic for turbine in turbines])
    return Curves(np.vstack(tables), cells.reshape(-1, 8), np.concatenate(first_rows).astype(np.int64), count, cubed)


def _pieces(turbine: Turbine) -> Array:
    speeds, ct, outside = turbine.speed_m_s, turbine.ct, float(turbine.holds_ends)
    power = np.cbrt(turbine.power_kw) if turbine.cubic else turbine.power_kw
    steps, above = np.diff(speeds), np.nextafter(np.float32(speeds[-1]), np.float32(np.inf))
    return np.vstack(
        [
            [0, outside * power[0], 0, outside * ct[0], 0],
            np.column_stack([speeds[:-1], power[:-1], np.diff(power) / steps, ct[:-1], np.diff(ct) / steps]),
            [above, outside * power[-1], 0, outside * ct[-1], 0],
            [np.nan, 0, 0, 0, 0],
        ]
    ).astype(np.float32)
