"""Packing a wind rose into *blocks*: up to 16 wind states of one direction, one to a lane.

In a block of strong winds, every turbine may run at rated power in spite of the wakes. The kernel skips such a block if
it can prove that. The block's *proof* holds two numbers for this: an inflow speed above which the power curve is flat,
and the greatest Ct at any speed above that. The kernel then takes the wake model's `ceiling`, an upper bound on the
deficit for that Ct, and checks that every turbine keeps at least that inflow. If so, it follows turbine by turbine,
from upwind on, that none has a greater Ct and none has less inflow.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from wfo.base.arrays import Array, aligned
from wfo.case.turbine import Turbine
from wfo.case.wind.rose import Rose

LANES = 16
FREE_SPEED, AMBIENT, WEIGHT, STATE_FIELDS = range(4)
# The greatest error that all skipped blocks together may cause, as a share of a lone turbine's mean power.
FLAT_WITHIN = 1e-6
PROOF = np.dtype([(name, np.float32) for name in ("speed", "least_inflow", "most_ct", "least_turbulence")])


class Blocks(NamedTuple):
    states: Array  # (blocks, STATE_FIELDS, LANES)
    downwind: Array  # (blocks, 2): the way the wind blows, east and north.
    is_new_direction: Array
    proofs: Array  # A PROOF record for each block. A `speed` of 0 means that the block cannot be skipped.
    lone_power: Array  # The weighted power with no wakes, which each turbine gets if the block is skipped.


def lanes_of(rose: Rose) -> tuple[Array, Array]:
    """For each lane of each block, the index of its wind state, and whether the lane counts.

    Both arrays have the shape (blocks, LANES). Spare lanes repeat a state, and do not count.
    """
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
        # Candidate inflows, from the fastest down. The turbine's curves are monotonic between the rows of its table, so
        # these speeds include every extreme.
        inflow = np.union1d(turbine.speed_m_s, [fastest, *(slowest * np.arange(0.5, 1, 0.02))])[::-1]
        inflow = inflow[(inflow <= fastest) & (inflow >= turbine.speed_m_s[0])]
        power = turbine.power_at(inflow)
        most_ct = np.maximum.accumulate(np.interp(inflow, turbine.speed_m_s, turbine.ct))
        is_flat = np.maximum.accumulate(power) - np.minimum.accumulate(power) <= allowed
        # Choose the inflow that leaves the most room for wakes: the most loss of speed for each unit of Ct.
        room = np.where(is_flat, (slowest - inflow) / np.maximum(most_ct, 1e-6), 0)
        if room.max() > 0:
            found[place] = slowest, inflow[room.argmax()], most_ct[room.argmax()], 0
    proofs[is_strong] = found[which.ravel()]
    return proofs
