"""Power and thrust curves as the kernels look them up."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wfo.base.arrays import Array, aligned
from wfo.case.turbine import Turbine

CELLS_A_M_S = 32  # A power of two, so that whole speeds start a cell exactly.
IRREGULAR = -1.0  # In place of a cell's corner, if it has several, or a jump.
FROM_SPEED, POWER, POWER_SLOPE, CT, CT_SLOPE = range(5)


class Curves(NamedTuple):
    """Of one or more turbine types, one after the other."""

    rows: Array  # Straight pieces, from speed 0 on: FROM_SPEED ... CT_SLOPE. A NaN ends each type's.
    # For each small step of speed: its corner or start; power there and its slopes below and above; the same for Ct.
    cells: Array
    first_row: Array  # For each cell.
    cells_a_type: int
    cubed: Array  # For each type, whether "power" is its cube root.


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
        jumps = (last > row) & ((row == 0) | (last == len(table) - 2))  # At the table's ends.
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
