"""Turbine types, and scratch space, as the block kernels take them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wfo.base.arrays import Array, aligned
from wfo.case.turbine import Turbine
from wfo.scoring.flow.blocks import LANES, STATE_FIELDS
from wfo.scoring.flow.curves import Curves, curves_of

SLOTS = 8  # The number of blocks that `block_kernel` works on together.
ROW = SLOTS * LANES  # One number for each lane of each slot.
FIGURES = 4  # The numbers that a kernel works out for each turbine: its inflow, turbulence, Ct and power.
MEASURES = 10  # The numbers that are kept for each pair of turbines. `pairs.py` names them.


class Fleet(NamedTuple):
    """The turbines as the kernels see them. Sizes are listed by type, in rotor diameters of the first type."""

    curves: Curves
    diameter: Array
    hub: Array
    speed_factor: Array  # The free wind speed at each type's hub, divided by the rose's speed.
    largest_diameter: float
    type_of: Array = np.zeros(0, np.int64)  # The type of each turbine.
    casting: int = 0  # Only the first `casting` turbines cast wakes.
    counted: int = 0  # Power is wanted only for the first `counted` turbines.

    @classmethod
    def of(cls, types: Sequence[Turbine], speed_factors: Sequence[float]) -> Fleet:
        hubs = [kind.hub_height_m or types[0].hub_height_m or types[0].diameter_m for kind in types]
        diameter, hub = (np.array([[kind.diameter_m for kind in types], hubs]) / types[0].diameter_m).astype(np.float32)
        return cls(curves_of(types), diameter, hub, np.array(speed_factors, np.float32), float(diameter.max()))


class LocalWind(NamedTuple):
    """The weight and ambient turbulence of each wind state at each turbine, as (turbines, blocks, LANES).

    Both arrays are empty if the rose's own values hold all over the site.
    """

    weight: Array = np.zeros((0, 0, 0), np.float32)
    ambient: Array = np.zeros((0, 0, 0), np.float32)


class BlockSpace(NamedTuple):
    """The scratch arrays of the block and blockage kernels. `block_kernel.py` explains slots."""

    # Indexed by turbine, or by the turbine's rank in the direction that was sorted last.
    ranking: Array
    keys: Array
    east: Array
    north: Array
    power: Array
    records: Array  # Used only by the blockage kernel.
    # For each slot: the block in it, and the number of ranks that must be computed.
    block: Array
    needed: Array
    # The wind, inflow and wake of the turbines at the current rank, in all slots.
    states: Array
    running: Array
    sources: Array
    turns: Array  # Used only by the kernel for time series.
    # By slot and rank.
    order: Array
    down: Array
    across: Array
    codes: Array  # The integer rank * SLOTS + slot, viewed as a float32 so that lanes can carry it.
    # The wakes summed so far: a row for each rank, and a spare row for the dummy pair.
    deficits: Array
    turbulence: Array
    # Indexed by place in the list of pairs of a source and a target.
    numbers: Array  # The integers 0, 1, 2 and so on, viewed as float32.
    measures: Array
    whole_measures: Array  # The same memory, as integers.
    geometry: Array
    scratch: Array

    @classmethod
    def of(cls, turbines: int, source_fields: int, pair_fields: int) -> BlockSpace:
        padded = (turbines // LANES + 2) * LANES
        pairs = SLOTS * padded
        down, measures, states = aligned((SLOTS, padded)), aligned((MEASURES, pairs)), aligned((STATE_FIELDS, ROW))
        places = aligned((3, padded))
        down[:], places[:], measures[:], states[:] = np.nan, np.nan, 1.0, 0.1
        codes = np.arange(pairs, dtype=np.int32).view(np.float32)
        return cls(
            ranking=np.zeros(turbines, np.int64),
            keys=places[0],
            east=places[1],
            north=places[2],
            power=aligned((turbines * LANES,)),
            records=aligned((turbines * (source_fields + 2) * LANES,)),
            block=np.zeros(SLOTS, np.int64),
            needed=np.zeros(SLOTS, np.int64),
            states=states,
            running=aligned((FIGURES, ROW)),
            sources=aligned((source_fields * ROW,)),
            turns=aligned((2 * ROW,)),
            order=np.zeros((SLOTS, turbines), np.int64),
            down=down,
            across=aligned((SLOTS, padded)),
            codes=codes.reshape(padded, SLOTS).T.copy(),
            deficits=aligned((turbines + 1, ROW)),
            turbulence=aligned((turbines + 1, ROW)),
            numbers=codes,
            measures=measures,
            whole_measures=measures.view(np.uint32),
            geometry=aligned((pair_fields, pairs)),
            scratch=aligned((4 * LANES,)),
        )
