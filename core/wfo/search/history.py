"""The record of how a search's Pareto front improved, with figures scored on the full wind rose."""

from __future__ import annotations

from typing import Any, NamedTuple

import attrs
import numpy as np

from wfo.base.arrays import Array
from wfo.scoring.scores import Scores

REFERENCE_POWER_SHARE = 0.5
REFERENCE_CABLE_TIMES = 2.0


class Snapshot(NamedTuple):
    """A search's feasible front at one moment. While it has none, there are no points and the figures are zero."""

    generation: int
    evaluations: int
    seconds: float
    best_power_mw: float = 0.0
    shortest_cable_km: float = 0.0
    hypervolume: float = 0.0
    points: Array = np.zeros((0, 2))  # (layouts, 2): power and cable.

    def to_json(self) -> list[Any]:
        return [*self[:-1], self.points.ravel().round(6).tolist()]

    @classmethod
    def from_json(cls, stored: list[Any]) -> Snapshot:
        return cls._make([*stored[:-1], np.reshape(stored[-1], (-1, 2))])


@attrs.frozen
class Yardstick:
    """Measures a front's hypervolume, as a share of the box between a reference point and the ideal point.

    The reference point has half the baseline layout's power and twice its cable length.
    """

    reference_power_mw: float
    reference_cable_km: float
    ideal_power_mw: float
    ideal_cable_km: float

    @classmethod
    def of(cls, baseline: Scores) -> Yardstick:
        case = baseline.case
        cable_km = REFERENCE_CABLE_TIMES * max(float(baseline.cable_km[0]), case.shortest_cable_km, 1e-3)
        return cls(
            REFERENCE_POWER_SHARE * float(baseline.power_mw[0]),
            cable_km,
            case.ideal_power_mw(),
            case.shortest_cable_km,
        )

    def hypervolume(self, points: Array) -> float:
        import moocore

        volume = moocore.hypervolume(points * [-1, 1], ref=[-self.reference_power_mw, self.reference_cable_km])
        return float(
            volume / (self.ideal_power_mw - self.reference_power_mw) / (self.reference_cable_km - self.ideal_cable_km)
        )

    def snapshot(self, generation: int, evaluations: int, seconds: float, front: Any) -> Snapshot:
        points = np.column_stack([front.power_mw, front.cable_km]).round(6)
        best, shortest = float(points[:, 0].max()), float(points[:, 1].min())
        return Snapshot(generation, evaluations, seconds, best, shortest, self.hypervolume(points), points)
