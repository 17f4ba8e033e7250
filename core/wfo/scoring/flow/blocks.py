"""Packing a wind rose into blocks: up to 16 wind states of one direction, one to a lane.

In a block of strong winds every turbine may be at rated power, wakes or none. Each such block gets
a *proof* to try: the least inflow at which power is still flat, and the most Ct that a turbine
has above it. If the wake model's ceiling for that Ct leaves every turbine that inflow, then, from
the first turbine on, none has more Ct and none has less inflow, so the block needs no computing.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from wfo.base.arrays import Array, aligned
from wfo.case.turbine import Turbine
from wfo.case.wind.rose import Rose

LANES = 16
FREE_SPEED, AMBIENT, WEIGHT, STATE_FIELDS = range(4)
FLAT_WITHIN = 1e-6  # Of a lone turbine's mean power: the most that all skipped blocks together can be off.
PROOF = np.dtype([(name, np.float32) for name in ("speed", "least_inflow", "most_ct", "least_turbulence")])


class Blocks(NamedTuple):
    states: Array  # (blocks, STATE_FIELDS, LANES)
    downwind: Array  # (blocks, 2): the way the wind blows, east and north.
    is_new_direction: Array
    proofs: Array  # Records of PROOF; a `speed` of 0 means that there is none.
    lone_power: Array  # What a block that is skipped adds to each turbine.


def lanes_of(rose: Rose) -> tuple[Array, Array]:
    """Each lane's state, (blocks, LANES), and whether it counts: spare lanes repeat a state."""
    order = np.lexsort((rose.speed_m_s, rose.direction_deg))
    _, first, counts = np.unique(rose.direction_deg[order], return_index=True, return_counts=True)
    runs = [
        (start + done, start + count)
        for start, count in zip(first, counts, strict=True)
        for done in range(0, count, LANES)
    ]
    starts, ends = np.array(runs).T[:, :, None]
    places = starts + np.arange(LANES)
    return order[np.minimum(places, ends - 1)], places < ends


def blocks_of(rose: Rose, turbine: Turbine) -> Blocks:
    index, counts = lanes_of(rose)
    speed, turbulence, weight = rose.speed_m_s[index], rose.turbulence[index], rose.weight[index] * counts
    states = aligned((len(index), STATE_FIELDS, LANES))
    states[:] = np.stack([speed, turbulence, weight], axis=1)
    angle = np.radians(rose.direction_deg[index[:, 0]])
    lone_power = (weight * turbine.power_at(speed)).sum(axis=1)
    proofs = _proofs(speed, weight.sum(axis=1), lone_power.sum(), turbine)
    proofs["least_turbulence"] = turbulence.min(axis=1)
    downwind = -np.column_stack([np.sin(angle), np.cos(angle)]).astype(np.float32)
    return Blocks(states, downwind, np.diff(angle, prepend=-1) != 0, proofs, lone_power)


def _proofs(speed: Array, weight: Array, lone_power: float, turbine: Turbine) -> Array:
    proofs = np.zeros(len(speed), PROOF)
    is_strong = (turbine.power_at(speed[:, 0]) > 0.99 * turbine.rating_kw) & (speed[:, -1] <= turbine.speed_m_s[-1])
    allowed = FLAT_WITHIN * lone_power / max(weight[is_strong].sum(), 1e-300)
    ranges, which = np.unique(speed[is_strong][:, [0, -1]], axis=0, return_inverse=True)
    found = np.zeros(len(ranges), PROOF)
    for place, (slowest, fastest) in enumerate(ranges):
        # From the fastest down. Curves are monotonic between their rows, so these points hold every extreme.
        inflow = np.union1d(turbine.speed_m_s, [fastest, *(slowest * np.arange(0.5, 1, 0.02))])[::-1]
        inflow = inflow[(inflow <= fastest) & (inflow >= turbine.speed_m_s[0])]
        power = turbine.power_at(inflow)
        most_ct = np.maximum.accumulate(np.interp(inflow, turbine.speed_m_s, turbine.ct))
        is_flat = np.maximum.accumulate(power) - np.minimum.accumulate(power) <= allowed
        room = np.where(is_flat, (slowest - inflow) / np.maximum(most_ct, 1e-6), 0)
        if room.max() > 0:
            found[place] = slowest, inflow[room.argmax()], most_ct[room.argmax()], 0
    proofs[is_strong] = found[which.ravel()]
    return proofs
