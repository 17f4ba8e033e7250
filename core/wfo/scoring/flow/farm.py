"""The power of layouts under one wind rose, by whichever kernel suits it."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Sequence

import numpy as np

from wfo.base.arrays import Array
from wfo.base.threads import in_slices
from wfo.case.turbine import Turbine
from wfo.case.wind.rose import Rose
from wfo.scoring.flow.blocks import Blocks, blocks_of, lanes_of
from wfo.scoring.flow.bundles import Bundles, BundleSpace, bundled, by_lane
from wfo.scoring.flow.fleet import BlockSpace, Fleet, LocalWind
from wfo.scoring.flow.model import FlowModel

# Handing work to a thread costs about as much as computing one turbine in this many wind states.
LEAST_WORK = 40_000
# The block kernel is used if a direction has at least this many states on average. With fewer, most of a block's lanes
# would be idle.
STATES_FOR_BLOCKS = 6
# A function that takes points, and returns the weight and the turbulence of each of the rose's states at each point.
Resource = Callable[[Array], tuple[Array, Array]]


class Farm:
    """Turbine types, a wind rose and a flow model, ready to score any number of layouts.

    The rose gives the wind at the hub height of `turbine`. Each of the `others` is a further turbine type, paired
    with the factor that scales the rose's speeds to that type's hub height.
    """

    def __init__(
        self, turbine: Turbine, rose: Rose, model: FlowModel, others: Sequence[tuple[Turbine, float]] = ()
    ) -> None:
        types = [turbine, *(kind for kind, _ in others)]
        model.check_hubs(types)
        self._turbine, self._model = turbine, model
        useful = (rose.weight > 0) & (bool(others) | turbine.holds_ends | rose.is_in_table(turbine))
        self._states = np.flatnonzero(useful | ~useful.any())
        self._rose = rose.take(self._states)
        self._fleet = Fleet.of(types, [1.0, *(factor for _, factor in others)])
        has_few_speeds = model.speeds_share_wakes or len(self._rose) < STATES_FOR_BLOCKS * len(self._rose.directions)
        self._suits_bundles = has_few_speeds and not (others or model.by_pair.mirrored)

    def turbine_power_kw(
        self,
        layouts: Array,
        threads: int = 1,
        casting: int | None = None,
        *,
        counted: int | None = None,
        type_of: Array | None = None,
        resource: Resource | None = None,
        blockage: bool = False,
        turn_deg: float = 0.0,
    ) -> Array:
        """The mean power of each layout's first `counted` turbines. Those after the first `casting` cast no wake.

        `turn_deg` turns the rose clockwise.
        """
        count, turbines = layouts.shape[:2]
        fleet = self._fleet._replace(
            type_of=np.zeros(turbines, np.int64) if type_of is None else type_of.astype(np.int64),
            casting=turbines if casting is None else casting,
            counted=turbines if counted is None else counted,
        )
        power = np.zeros((count, fleet.counted))

        def score(part: slice) -> None:
            # float32 has the digits for a farm, but not for its distance from the equator.
            local = (layouts[part] - layouts[part, :1]) / self._turbine.diameter_m
            local = (_turned_anticlockwise(local, turn_deg) if turn_deg else local).astype(np.float32, order="C")
            if self._suits_bundles and resource is None and not blockage:
                power[part] = self._in_bundles(local, fleet)[:, : fleet.counted]
            else:
                self._in_blocks(local, layouts[part], fleet, resource, blockage, power[part])

        in_slices(score, count, threads, least=1 + LEAST_WORK // (turbines * len(self._rose)))
        self._model.check_outcome(power)
        return power

    @functools.cached_property
    def _blocks(self) -> Blocks:
        return blocks_of(self._rose, self._turbine)

    def _in_blocks(
        self, local: Array, layouts: Array, fleet: Fleet, resource: Resource | None, blockage: bool, power: Array
    ) -> None:
        from wfo.scoring.flow import assembly  # It imports numba.

        kernel = assembly.block_kernel_for(self._model, blockage or len(fleet.diameter) > 1 or bool(resource), blockage)
        work = BlockSpace.of(local.shape[1], kernel.source_fields, kernel.pair_fields)
        if resource is None:
            kernel(local, fleet, self._blocks, LocalWind(), work, power)
            return
        states, counts = lanes_of(self._rose)
        for index, layout in enumerate(layouts):
            weight, ambient = (
                values.astype(np.float32).take(self._states[states], axis=1) for values in resource(layout)
            )
            one = slice(index, index + 1)
            kernel(local[one], fleet, self._blocks, LocalWind(weight * counts, ambient), work, power[one])

    @functools.cached_property
    def _bundles(self) -> Bundles:
        return bundled(*by_lane(self._rose, self._model.speeds_share_wakes))

    @functools.cached_property
    def _one_direction_bundles(self) -> Bundles:
        return bundled(*by_lane(self._rose, self._model.speeds_share_wakes), span_deg=0.0)

    def _in_bundles(self, local: Array, fleet: Fleet) -> Array:
        from wfo.scoring.flow import assembly

        kernel = assembly.bundle_kernel_for(self._model)

        def swept(layouts: Array, bundles: Bundles) -> tuple[Array, Array]:
            power, missed = np.empty(layouts.shape[:2]), np.empty(len(layouts), bool)
            work = BundleSpace.of(layouts.shape[1], 2 + kernel.source_fields)
            kernel(layouts, fleet.casting, bundles, fleet.curves, work, power, missed)
            return power, missed

        if self._model.wake.reach is None:
            return swept(local, self._one_direction_bundles)[0]
        power, missed = swept(local, self._bundles)
        if missed.any():  # In these layouts turbines are so close that each direction needs its own upwind order.
            power[missed] = swept(local[missed], self._one_direction_bundles)[0]
        return power


def _turned_anticlockwise(points: Array, degrees: float) -> Array:
    cosine, sine = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    return points @ np.array([[cosine, sine], [-sine, cosine]])
