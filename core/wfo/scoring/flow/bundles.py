"""Packing a rose with few speeds in a direction into *bundles*: wind states of nearly one direction.

`bundle_kernel.py` explains bundles, groups and outlines.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from wfo.base.arrays import Array, aligned
from wfo.case.wind.rose import Rose

# The states in a bundle, and the bundles in a group. Wider bundles rule out too few pairs of turbines, and narrower
# ones cost more.
BUNDLE, PACK = 8, 2
WIDTH = BUNDLE * PACK
# The fields of a state. EAST and NORTH are the components of the unit vector along which the wind blows.
EAST, NORTH, FREE_SPEED, AMBIENT, WEIGHT, STATE_FIELDS = range(6)
# The fields of a bundle's middle direction: EAST and NORTH, then the cosine and sine of half the angle that it spans.
HALF_SPAN_COS, HALF_SPAN_SIN = 2, 3
# The rows of an outline: positions along and across the bundle's middle direction, then the wedges of the deficit and
# of the added turbulence. Each wedge takes two rows, for its half width and its spread.
DOWN, ACROSS, DEFICIT_WEDGE, TURBULENCE_WEDGE, OUTLINE_ROWS = 0, 1, 2, 4, 6
WIDEST_SPAN_DEG = 36.0


class Bundles(NamedTuple):
    states: Array  # (groups, STATE_FIELDS, WIDTH)
    middles: Array  # (groups, PACK, 4)
    other_speeds: Array  # (groups, others, 2, WIDTH): the speed and weight of states that share a lane's wakes.


class BundleSpace(NamedTuple):
    """The bundle kernel's scratch arrays."""

    keys: Array
    ties: Array
    order: Array
    outline: Array
    records: Array
    deficits: Array
    turbulence: Array
    wedges: Array
    lanes: Array
    power: Array

    @classmethod
    def of(cls, turbines: int, record_fields: int) -> BundleSpace:
        padded = -(-turbines // 64) * 64
        keys = aligned((padded,))
        keys[turbines:] = np.inf
        return cls(
            keys=keys,
            ties=np.zeros(turbines, np.int64),
            order=np.zeros((PACK, turbines), np.int64),
            outline=aligned((PACK, OUTLINE_ROWS, padded)),
            records=aligned((turbines * record_fields * WIDTH,)),
            deficits=aligned((PACK * WIDTH,)),
            turbulence=aligned((PACK * WIDTH,)),
            wedges=aligned((4 * WIDTH,)),
            lanes=aligned((4 * WIDTH,)),
            power=aligned((turbines * BUNDLE,)),
        )


class OtherSpeeds(NamedTuple):
    """The further wind states that share each lane's wakes. Both arrays have the shape (states, others)."""

    speed_m_s: Array
    weight: Array


def by_lane(rose: Rose, speeds_share_wakes: bool) -> tuple[Rose, OtherSpeeds]:
    """The wind states that need a lane of their own, sorted by direction, and the others that share those lanes.

    If the deficits do not depend on the wind speed (`speeds_share_wakes`), each direction needs only one lane.
    """
    rose = rose.take(np.lexsort((rose.speed_m_s, rose.direction_deg)))
    if not speeds_share_wakes:
        return rose, OtherSpeeds(*np.zeros((2, len(rose), 0)))
    _, first, counts = np.unique(rose.direction_deg, return_index=True, return_counts=True)
    places = np.arange(1, counts.max())
    index = first[:, None] + np.minimum(places, counts[:, None] - 1)
    return rose.take(first), OtherSpeeds(rose.speed_m_s[index], rose.weight[index] * (places < counts[:, None]))


def bundled(rose: Rose, others: OtherSpeeds, span_deg: float = WIDEST_SPAN_DEG) -> Bundles:
    """Pack the result of `by_lane` into bundles whose directions span at most `span_deg`."""
    index = _split(rose, span_deg)
    is_first = np.zeros(index.size, bool)
    is_first[np.unique(index, return_index=True)[1]] = True
    counted, groups = is_first.reshape(index.shape), len(index) // PACK

    angle = np.radians(rose.direction_deg[index])
    fields = [
        -np.sin(angle),
        -np.cos(angle),
        rose.speed_m_s[index],
        rose.turbulence[index],
        rose.weight[index] * counted,
    ]
    states = aligned((groups, STATE_FIELDS, WIDTH))
    states[:] = np.stack([field.reshape(groups, WIDTH) for field in fields], axis=1)

    half_span = np.ptp(angle, axis=1) / 2
    middle = angle.min(axis=1) + half_span
    middles = np.column_stack([-np.sin(middle), -np.cos(middle), np.cos(half_span), np.sin(half_span)])
    shared = np.stack([others.speed_m_s[index], others.weight[index] * counted[..., None]])
    return Bundles(
        states,
        middles.reshape(groups, PACK, 4).astype(np.float32),
        shared.reshape(2, groups, WIDTH, others.weight.shape[1]).transpose(1, 3, 0, 2).astype(np.float32, order="C"),
    )


def _split(rose: Rose, span_deg: float) -> Array:
    """The index of the state in each lane of each bundle. Spare lanes, and a group's spare bundle, repeat states."""
    directions, bundles, start = rose.direction_deg, [], 0
    while start < len(rose):
        end = min(start + BUNDLE, int(np.searchsorted(directions, directions[start] + span_deg, "right")))
        bundles.append(np.minimum(np.arange(start, start + BUNDLE), end - 1))
        start = end
    return np.array(bundles + bundles[-1:] * (-len(bundles) % PACK))
