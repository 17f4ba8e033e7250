"""The vertex selection of V-CEGA (Kirchner-Bossi & Porté-Agel 2021, section 2.4.2)."""

from __future__ import annotations

import math

import attrs
import numpy as np

from wfo.plugin import Array, Rng, Selection, hookimpl, non_dominated, parameter


@attrs.frozen
class VertexSelection:
    """The front's two ends and its point nearest the ideal; a small front whole, with its neighbours."""

    name = "vcega"
    reinstate: bool = parameter(True, "bring back non-dominated layouts of earlier generations")
    fill: str = parameter("dominated", "which layouts fill the remaining places first", choices=("dominated", "front"))

    def select(self, costs: Array, ideal: Array, count: int, rng: Rng) -> Array:
        front = non_dominated(costs)
        others = np.setdiff1d(np.arange(len(costs)), front, assume_unique=True)
        scaled = _scaled(costs - ideal, front)
        if len(front) <= count:
            across, along = (np.subtract.outer(axis[others], axis[front]) for axis in scaled.T)
            nearest = np.argsort((across**2 + along**2).min(axis=1), kind="stable")
            return np.concatenate([front, others[nearest]])[:count]
        frontal = front[np.hypot(*scaled[front].T).argmin()]
        vertices = np.array(list(dict.fromkeys([front[-1], front[0], frontal])))
        pools = [rng.permutation(others), rng.permutation(np.setdiff1d(front, vertices))]
        return np.concatenate([vertices, *(pools if self.fill == "dominated" else pools[::-1])])[:count]


def _scaled(offsets: Array, front: Array) -> Array:
    """Offsets from the ideal, stretched along one axis until both ends of the front are equally far."""
    (a0, a1), (b0, b1) = offsets[front[0]] ** 2, offsets[front[-1]] ** 2
    return offsets * [math.sqrt((b1 - a1) / (a0 - b0)) if a0 > b0 and b1 > a1 else 1.0, 1.0]


@hookimpl
def wfo_selection() -> type[Selection]:
    return VertexSelection
