"""Spreading wind sectors over evenly spaced directions, and merging wind states that are alike.

There are three rules for spreading a sector:
- "centred" gives each direction the part of the sector that lies within half a step of it.
- "linear" interpolates between the centres of neighbouring sectors.
- "clockwise" gives equal shares to the directions in the sector, and one on an edge goes to the next sector clockwise.

Where the directions are coarser than the sectors, every rule acts as "centred".
"""

from __future__ import annotations

import numpy as np

from wfo.base.arrays import Array
from wfo.case.wind.rose import Rose
from wfo.case.wind.sectors import Sectors
from wfo.geometry.bearings import angle_from

RULES = ("centred", "linear", "clockwise")
SPEED_CELLS = 128  # The number of 1 m/s bins for each direction. It exceeds any speed that a wind may have.


def shares(sectors: Sectors, count: int, rule: str) -> tuple[Array, Array]:
    """`count` evenly spaced directions, and each sector's share in each of them.

    The shares have the shape (sectors, directions), and are not normalised to sum to 1.
    """
    step, back, ahead = 360 / count, sectors.back[:, None], sectors.ahead[:, None]
    is_finer = step <= sectors.widths.min() or (sectors.width_deg is None and step <= np.median(sectors.widths))
    # Directions that line up with the sectors' centres leave every sector symmetric.
    origin = sectors.centre[0] % step if rule == "centred" and is_finer and sectors.width_deg else 0.0
    directions = origin + np.arange(count) * step
    offset = angle_from(sectors.centre[:, None], directions + 1e-9 * (rule == "clockwise"))
    if is_finer and rule == "clockwise":
        share = ((offset >= -back) & (offset < ahead)).astype(float)
        share[np.arange(len(share)), np.abs(offset).argmin(axis=1)] = 1.0
    elif step <= sectors.widths.min() and rule == "linear" and len(back) > 1:
        share = np.maximum(1 - offset % 360 / (2 * ahead), 0) + np.maximum(1 - -offset % 360 / (2 * back), 0)
        share = np.minimum(share, 1).round(12)
    else:
        overlaps = (
            np.minimum(offset + turn + step / 2, ahead) - np.maximum(offset + turn - step / 2, -back)
            for turn in (-360, 0, 360)
        )
        share = sum(np.maximum(overlap, 0) for overlap in overlaps).round(6)  # type: ignore[union-attr]
    return directions, share


def spread(states: Rose, sectors: Sectors, count: int, rule: str, turbulence_levels: int) -> Rose:
    """A rose in which each state's weight is spread from its sector over `count` evenly spaced directions."""
    sector = np.unique(states.direction_deg, return_inverse=True)[1]
    directions, share = shares(sectors, count, rule)
    share /= share.sum(axis=1, keepdims=True)
    state, direction = np.nonzero((share > 0)[sector])
    weight = states.weight[state] * share[sector[state], direction]
    rose = Rose(directions[direction], states.speed_m_s[state], weight, states.turbulence[state])
    if 360 / count > np.median(sectors.widths):
        return gathered(directions, direction, rose.speed_m_s, weight, rose.turbulence, turbulence_levels)
    return rose if rule == "clockwise" else _merged(rose)


def gathered(
    directions: Array, direction: Array, speed: Array, weight: Array | None, turbulence: Array | None, levels: int = 2
) -> Rose:
    """Bin wind states or records by direction and whole m/s. Each bin takes the mean speed of its members.

    `direction` has each member's index into `directions`. Wakes are not linear in turbulence, so by default a bin
    becomes two states with different turbulence. With `levels` of 1, it becomes one state at the mean turbulence.
    """
    cell = np.multiply(direction, SPEED_CELLS, dtype=np.int64)
    cell += speed.astype(np.int8)
    total = np.bincount(cell, weight)
    used = np.flatnonzero(total)

    def mean(values: Array) -> Array:
        return np.asarray(np.bincount(cell, values if weight is None else weight * values)[used] / total[used])

    bearing, cell_speed = directions[used // SPEED_CELLS], mean(speed).round(9)
    if turbulence is None or levels == 1:
        return Rose(bearing, cell_speed, total[used], 0 * bearing if turbulence is None else mean(turbulence).round(9))
    # The two levels are a two-point Gauss quadrature in the square root of turbulence. They keep the first three
    # moments of that root.
    root = np.sqrt(turbulence)
    first, second, third = mean(root), mean(turbulence), mean(root * turbulence)
    variance = np.maximum(second - first**2, 0)
    varies = variance > 1e-8
    lean = np.where(varies, (third - 3 * first * variance - first**3) / (2 * np.maximum(variance, 1e-8)), 0)
    reach = np.sqrt(lean**2 + variance)
    upper_share = np.where(varies, 0.5 - lean / (2 * np.maximum(reach, 1e-12)), 0)
    nodes = np.column_stack([np.where(varies, (first + lean - reach) ** 2, second), (first + lean + reach) ** 2])
    weights = total[used, None] * np.column_stack([1 - upper_share, upper_share])
    rose = Rose(bearing.repeat(2), cell_speed.repeat(2), weights.ravel(), np.minimum(nodes.ravel().round(9), 1))
    return rose.take(rose.weight > 0)


def _merged(rose: Rose) -> Rose:
    """The rose with states of equal direction, speed and turbulence merged into one."""
    rows = np.column_stack([rose.direction_deg, rose.speed_m_s, rose.turbulence])
    distinct, state = np.unique(rows, axis=0, return_inverse=True)
    return Rose(distinct[:, 0], distinct[:, 1], np.bincount(state.ravel(), rose.weight), distinct[:, 2])
