"""Packing a wind rose into the kernel's lanes.

Well above rated wind speed, wakes seldom cost any power. So in each direction one such state
is *probed*: if it leaves every turbine at rated power, the faster ones need no computing.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from wfo.base.arrays import Array, aligned
from wfo.case.rose import Rose
from wfo.case.turbine import Turbine

# The fields of a state. EAST and NORTH are the way the wind blows.
EAST, NORTH, FREE_SPEED, AMBIENT, WEIGHT, PROBED_SPEED, STATE_FIELDS = range(7)
# A bundle's middle has EAST and NORTH too, then half the angle that the bundle spans.
HALF_SPAN_COS, HALF_SPAN_SIN = 2, 3
WIDEST_SPAN_DEG = 36.0
PROBED_OVER_RATED = 1.1


class Packing(NamedTuple):
    bundle: int  # States a bundle.
    pack: int  # Bundles a group.


# Long bundles cost least a state, if there are states enough to keep their span narrow.
SPARSE, DENSE = Packing(8, 2), Packing(32, 1)
DENSE_FROM_STATES = 600


def packing_for(rose: Rose) -> Packing:
    return DENSE if len(rose) >= DENSE_FROM_STATES else SPARSE


class Bundles(NamedTuple):
    states: Array  # (groups, STATE_FIELDS, lanes)
    middles: Array  # (groups, bundles a group, 4)
    probes: Array  # (groups, 2): the range of groups whose probed states can settle this one.
    rated_power: Array  # (groups,): what a settled group adds to each turbine.
    other_speeds: Array  # (groups, other_speeds, 2, lanes): the speed and weight of states that share a lane's wakes.


class OtherSpeeds(NamedTuple):
    """(states, other_speeds) of each."""

    speed_m_s: Array
    weight: Array


def by_lane(rose: Rose, speeds_share_wakes: bool) -> tuple[Rose, OtherSpeeds]:
    """The states that need a lane, in order. If speeds share wakes, that is one a direction, which the others share."""
    rose = rose.take(np.lexsort((rose.speed_m_s, rose.direction_deg)))
    if not speeds_share_wakes:
        return rose, OtherSpeeds(*np.zeros((2, len(rose), 0)))
    _, first, counts = np.unique(rose.direction_deg, return_index=True, return_counts=True)
    places = np.arange(1, counts.max())
    index = first[:, None] + np.minimum(places, counts[:, None] - 1)
    return rose.take(first), OtherSpeeds(rose.speed_m_s[index], rose.weight[index] * (places < counts[:, None]))


def bundled(
    rose: Rose, other_speeds: OtherSpeeds, turbine: Turbine, packing: Packing, span_deg: float = WIDEST_SPAN_DEG
) -> Bundles:
    """The rose is one that `by_lane` gave."""
    rated_speed = _rated_speed(turbine)
    probe = _probes(rose, PROBED_OVER_RATED * rated_speed)
    tiers = [np.flatnonzero(probe < 0), np.flatnonzero(probe >= 0)]
    index = np.vstack([_split(rose, tier, packing, span_deg) for tier in tiers if len(tier)])
    repeats = np.ones(index.size, bool)
    repeats[np.unique(index, return_index=True)[1]] = False
    counted = ~repeats.reshape(index.shape)
    weight = rose.weight[index] * counted

    angle = np.radians(rose.direction_deg[index])
    probed_speed = np.where(np.isin(index, probe), rated_speed, 0.0)
    fields = [-np.sin(angle), -np.cos(angle), rose.speed_m_s[index], rose.turbulence[index], weight, probed_speed]
    lanes, groups = packing.bundle * packing.pack, len(index) // packing.pack
    states = aligned((groups, STATE_FIELDS, lanes))
    states[:] = np.stack([field.reshape(groups, lanes) for field in fields], axis=1)

    half_span = np.ptp(angle, axis=1) / 2
    middle = angle.min(axis=1) + half_span
    middles = np.column_stack([-np.sin(middle), -np.cos(middle), np.cos(half_span), np.sin(half_span)])

    group_of = np.full(len(rose) + 1, -1)  # The spare last entry stands for "no probe".
    group_of[index.ravel()] = np.arange(index.size) // lanes
    probing = group_of[probe[index]].reshape(groups, lanes)
    return Bundles(
        states,
        middles.reshape(groups, packing.pack, 4).astype(np.float32),
        np.column_stack([np.maximum(probing.min(axis=1), 0), probing.max(axis=1) + 1]).astype(np.int64),
        weight.reshape(groups, lanes).sum(axis=1) * turbine.rating_kw,
        np.stack([other_speeds.speed_m_s[index], other_speeds.weight[index] * counted[..., None]])
        .reshape(2, groups, lanes, other_speeds.weight.shape[1])
        .transpose(1, 3, 0, 2)
        .astype(np.float32, order="C"),
    )


def _rated_speed(turbine: Turbine) -> float:
    """From here to the table's end, power is rated and Ct never rises. Infinite if nowhere."""
    steady = (turbine.power_kw == turbine.rating_kw) & (np.diff(turbine.ct, append=0.0) <= 0)
    to_the_end = np.logical_and.accumulate(steady[::-1])[::-1]
    return float(turbine.speed_m_s[to_the_end].min(initial=np.inf))


def _probes(rose: Rose, from_speed: float) -> Array:
    """For each state of a sorted rose, the slower state that is probed for it, or -1."""
    probe = np.full(len(rose), -1)
    fast = np.flatnonzero(rose.speed_m_s >= from_speed)
    for states in np.split(fast, np.flatnonzero(np.diff(rose.direction_deg[fast])) + 1):
        if len(states) and np.ptp(rose.turbulence[states]) == 0:
            probe[states[1:]] = states[0]
    return probe


def _split(rose: Rose, states: Array, packing: Packing, span_deg: float) -> Array:
    """Whole groups of bundles, each sorted by speed. Spare lanes repeat a state."""
    directions = rose.direction_deg[states]
    bundles, start = [], 0
    while start < len(states):
        end = min(start + packing.bundle, int(np.searchsorted(directions, directions[start] + span_deg, "right")))
        bundle = states[start:end][np.argsort(rose.speed_m_s[states[start:end]], kind="stable")]
        bundles.append(np.concatenate([bundle, bundle[-1:].repeat(packing.bundle - len(bundle))]))
        start = end
    return np.array(bundles + bundles[-1:] * (-len(bundles) % packing.pack))
