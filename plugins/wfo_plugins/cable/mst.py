"""The paper's cable: the shortest network that joins the turbines."""

from __future__ import annotations

import numpy as np

from wfo.plugin import Array, CableModel, Site, compiled, hookimpl, spanning_tree


class SpanningTree:
    """Minimum spanning tree of the turbines: no substation and no limit on a cable's load."""

    name = "mst"

    def length_km(self, layouts: Array, site: Site) -> Array:
        return _trees(layouts)[1] / 1000

    def route(self, layout: Array, site: Site) -> Array:
        parent = _trees(layout[None])[0][0]
        return np.stack([layout[1:], layout[parent[1:]]], axis=1)


def _trees(layouts: Array) -> tuple[Array, Array]:
    count, turbines = layouts.shape[:2]
    parents, lengths = np.empty((count, turbines), np.int64), np.empty(count)
    _span(np.ascontiguousarray(layouts), parents, lengths, np.empty((2, turbines), np.int64), np.empty((3, turbines)))
    return parents, lengths


@compiled("the spanning tree")
def _span(layouts: Array, parents: Array, lengths: Array, waiting: Array, scratch: Array) -> None:
    for index in range(len(layouts)):
        lengths[index] = spanning_tree(layouts[index], parents[index], waiting, scratch)


@hookimpl
def wfo_cable() -> type[CableModel]:
    return SpanningTree
