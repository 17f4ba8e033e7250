"""What moving one turbine does to its network's cost, in metres of the cheapest cable. For compiled code."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from wfo.base.arrays import Array, index
from wfo.scoring.routing.crossings import detours, list_crossings
from wfo.scoring.routing.distances import Chart, measure, reach_from
from wfo.scoring.routing.forest import NONE, Forest, copy_words, put_in, take_out
from wfo.scoring.routing.improving import Scratch


class Routing(NamedTuple):
    """A network at work. Its layout is the first of `chart.points`, and may be moved there."""

    chart: Chart
    forest: Forest
    scratch: Scratch

    @property
    def layout(self) -> Array:
        return self.chart.points[: len(self.forest.demand)]

    @property
    def substations(self) -> Array:
        return self.chart.points[len(self.forest.demand) : len(self.forest.nodes)]

    @property
    def to(self) -> Array:
        turbines = len(self.forest.demand)
        parents = self.forest.nodes["parent"][:turbines].astype(np.int64)
        return np.where(parents < turbines, parents, turbines - 1 - parents)

    @property
    def link_m(self) -> float:
        """The usual distance from a turbine to its nearest."""
        nearest, apart = self.chart.nearest, self.chart.apart
        return max(float(np.median(apart[np.arange(len(nearest)), nearest[:, 0]])), 1.0) if nearest.size else 1.0


def cable_cost_at(routing: Routing, turbine: int, x: float, y: float) -> float:
    """That of the cables at a turbine, if it stood at a place near by and kept them."""
    nodes, cost = routing.forest.nodes, 0.0
    carrier, other = turbine, index(nodes[turbine].parent)
    while other != NONE:
        cost += routing.forest.price[nodes[carrier].load] * reach_from(routing.chart, turbine, x, y, other)
        carrier = other = index(nodes[turbine].child if carrier == turbine else nodes[carrier].sibling)
    return cost


def move_with_cables(routing: Routing, turbine: int) -> None:
    """Call this once a turbine has moved."""
    measure(routing.chart, turbine, len(routing.chart.apart))


def rejoin(routing: Routing, turbine: int, stream: Array) -> float:
    """Give a turbine that has moved far the cheapest new cables. Returns the change, or FAR_M and more."""
    chart, forest, pairs = routing.chart, routing.forest, routing.scratch.pairs
    copy_words(forest.words, forest.kept_words)
    change = take_out(forest, chart, turbine)
    move_with_cables(routing, turbine)
    change += put_in(forest, chart, turbine, routing.scratch.ruined, index(-1), False, stream)
    if forest.nodes[turbine].parent == NONE:
        return change
    forest.kept[turbine].parent, parent = NONE, forest.kept[turbine].parent
    found = list_crossings(forest.nodes, forest.kept, chart, pairs[0], index(0), pairs[1])
    forest.kept[turbine].parent = parent
    return change + detours(forest.nodes, chart, forest.price, pairs[1], found)


def undo_rejoin(routing: Routing, turbine: int) -> None:
    """Once the turbine is back where it stood."""
    copy_words(routing.forest.kept_words, routing.forest.words)
    move_with_cables(routing, turbine)
