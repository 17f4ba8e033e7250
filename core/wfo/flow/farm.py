"""The power of layouts under one wind rose."""

from __future__ import annotations

import functools
from typing import NamedTuple

import numpy as np

from wfo.base.arrays import Array, aligned
from wfo.base.errors import PluginError
from wfo.base.threads import in_slices
from wfo.case.rose import Rose
from wfo.case.turbine import Turbine
from wfo.flow.bundles import Bundles, bundled, by_lane, packing_for
from wfo.flow.model import FlowModel

CURVE_CELLS = 1024
# Handing work to a thread costs about as much as this many turbine-states.
LEAST_WORK = 40_000


class Curve(NamedTuple):
    table: Array  # Rows of: from speed, power and its slope, Ct and its slope.
    first_row: Array  # For each small step of speed, the row that holds its start.
    cells_per_speed: float
    cubed: bool


class Workspace(NamedTuple):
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
    below_rating: Array


class Farm:
    """One turbine type, wind rose and flow model, ready to score any number of layouts."""

    def __init__(self, turbine: Turbine, rose: Rose, model: FlowModel) -> None:
        from wfo.flow.assembly import assemble  # It imports numba.

        self._turbine = turbine
        self._curve = _curve_of(turbine)
        self._rose, self._other_speeds = by_lane(rose.within(turbine), model.speeds_share_wakes)
        self._model = model
        self._packing = packing_for(self._rose)
        self._bundles = bundled(self._rose, self._other_speeds, turbine, self._packing)
        self._sweep = assemble(model, self._packing)

    @functools.cached_property
    def _one_direction_bundles(self) -> Bundles:
        return bundled(self._rose, self._other_speeds, self._turbine, self._packing, span_deg=0.0)

    def turbine_power_kw(self, layouts: Array, threads: int = 1, casting: int | None = None) -> Array:
        """Mean power, (layouts, turbines). Turbines after the first `casting` cast no wake."""
        count, turbines = layouts.shape[:2]
        power = np.zeros((count, turbines))
        casting = turbines if casting is None else casting

        def score(part: slice) -> None:
            self._score(layouts[part], casting, power[part])

        in_slices(score, count, threads, least=1 + LEAST_WORK // (turbines * len(self._rose)))
        if not np.isfinite(power).all():
            raise PluginError(
                f"The {self._model.label} gave NaN or infinity. Guard each square root, power "
                "and division, for any Ct from 0 to above 1 and any distance above 0."
            )
        return power

    def _score(self, layouts: Array, casting: int, power: Array) -> None:
        # float32 has the digits for a farm, but not for its distance from the equator.
        local = ((layouts - layouts[:, :1]) / self._turbine.diameter_m).astype(np.float32, order="C")
        missed = np.ones(len(layouts), bool)
        if self._model.wake.reach is not None:
            power[:], missed = self._swept(local, casting, self._bundles)
        if missed.any():  # Each direction needs an upwind order of its own.
            power[missed], _ = self._swept(local[missed], casting, self._one_direction_bundles)

    def _swept(self, layouts: Array, casting: int, bundles: Bundles) -> tuple[Array, Array]:
        power, missed = np.empty(layouts.shape[:2]), np.empty(len(layouts), bool)
        work = self._workspace(layouts.shape[1], len(bundles.states))
        self._sweep(layouts, casting, bundles, self._curve, work, power, missed)
        return power, missed

    def _workspace(self, turbines: int, groups: int) -> Workspace:
        from wfo.flow.kernel import OUTLINE_ROWS

        packing = self._packing
        lanes = packing.pack * packing.bundle
        padded = -(-turbines // 64) * 64
        keys = aligned((padded,))
        keys[turbines:] = np.inf
        return Workspace(
            below_rating=np.zeros(groups, bool),
            keys=keys,
            ties=np.zeros(turbines, np.int64),
            order=np.zeros((packing.pack, turbines), np.int64),
            outline=aligned((packing.pack, OUTLINE_ROWS, padded)),
            records=aligned((turbines * self._sweep.fields * lanes,)),
            deficits=aligned((packing.pack * lanes,)),
            turbulence=aligned((packing.pack * lanes,)),
            wedges=aligned((4 * lanes,)),
            lanes=aligned((2 * lanes,)),
            power=aligned((turbines * packing.bundle,)),
        )


def _curve_of(turbine: Turbine) -> Curve:
    speeds = turbine.speed_m_s
    power = np.cbrt(turbine.power_kw) if turbine.cubic else turbine.power_kw
    ct = turbine.ct
    if turbine.holds_ends and speeds[0] > 0:
        speeds, power, ct = np.append(0, speeds), np.append(power[0], power), np.append(ct[0], ct)
    steps = np.diff(speeds)
    table = np.zeros((len(speeds) + 1, 5), np.float32)
    table[:-2] = np.column_stack([speeds[:-1], power[:-1], np.diff(power) / steps, ct[:-1], np.diff(ct) / steps])
    table[-2, 0] = np.nextafter(np.float32(speeds[-1]), np.float32(np.inf))  # Above the table.
    table[-2, [1, 3]] = np.multiply(turbine.holds_ends, [power[-1], ct[-1]])
    table[-1, 0] = np.nan  # Ends the kernel's walk, whatever the speed.
    cells_per_speed = CURVE_CELLS / float(speeds[-1])
    cell_starts = (np.arange(CURVE_CELLS + 1) - 0.5) / cells_per_speed
    first_row = np.maximum(np.searchsorted(speeds, cell_starts, "right") - 1, 0)
    return Curve(table, first_row.astype(np.int64), cells_per_speed, turbine.cubic)
