"""Cables of limited load to one substation, by the heuristic of Esau & Williams (1966)."""

from __future__ import annotations

import math
from typing import NamedTuple

import attrs
import numpy as np

from wfo.plugin import Array, CableModel, Site, compiled, hookimpl, parameter


class Scratch(NamedTuple):
    string: Array  # Each turbine's string, named after the turbine that feeds it.
    size: Array  # The number of turbines on each string.
    feeder: Array  # Each turbine's distance from the substation.
    partner: Array  # The nearest turbine whose string has room, when last looked for.
    link: Array  # The distance to that partner.


@attrs.frozen
class Strings:
    """Branching strings of limited size, each fed from a substation (given, or at the farm's centre)."""

    name = "strings"
    capacity: int = parameter(8, "largest number of turbines on a string", low=1)

    def length_km(self, layouts: Array, site: Site) -> Array:
        segments = self._segments(layouts, site)
        return np.asarray(np.hypot(*(segments[:, :, 1] - segments[:, :, 0]).T).sum(axis=0) / 1000)

    def route(self, layout: Array, site: Site) -> Array:
        return np.asarray(self._segments(layout[None], site)[0])

    def _segments(self, layouts: Array, site: Site) -> Array:
        count, turbines = layouts.shape[:2]
        hubs = layouts.mean(axis=1) if site.substation is None else np.tile(np.array(site.substation), (count, 1))
        nodes = np.concatenate([layouts, hubs[:, None]], axis=1)
        ends = np.empty((count, turbines, 2), np.int64)
        whole = (np.empty(turbines, np.int64) for _ in range(3))
        _join_all(
            nodes,
            self.capacity,
            Scratch(next(whole), next(whole), np.empty(turbines), next(whole), np.empty(turbines)),
            ends,
        )
        return np.asarray(nodes[np.arange(count)[:, None, None], ends])


@compiled("the cable strings")
def _join_all(nodes: Array, capacity: int, scratch: Scratch, ends: Array) -> None:
    for index in range(len(nodes)):
        _join(nodes[index], capacity, scratch, ends[index])


def _join(nodes: Array, capacity: int, scratch: Scratch, ends: Array) -> None:
    """Start with a feeder for every turbine. Then keep replacing a feeder by a link to another string, where that
    saves the most cable.
    """
    string, size, feeder, partner, link = scratch
    hub = len(nodes) - 1
    for turbine in range(hub):
        string[turbine], size[turbine] = turbine, 1
        feeder[turbine] = math.hypot(nodes[turbine, 0] - nodes[hub, 0], nodes[turbine, 1] - nodes[hub, 1])
        ends[turbine, 0], ends[turbine, 1] = turbine, hub
    for turbine in range(hub):
        _find_partner(turbine, nodes, capacity, scratch)
    while True:
        best, saving = -1, 0.0
        for turbine in range(hub):
            if feeder[string[turbine]] - link[turbine] > saving:
                best, saving = turbine, feeder[string[turbine]] - link[turbine]
        if best < 0:
            return
        dropped, kept = string[best], string[partner[best]]
        if dropped != kept and size[dropped] + size[kept] <= capacity:
            ends[dropped, 0], ends[dropped, 1] = best, partner[best]
            size[kept] += size[dropped]
            for turbine in range(hub):
                string[turbine] = kept if string[turbine] == dropped else string[turbine]
        _find_partner(best, nodes, capacity, scratch)


def _find_partner(turbine: int, nodes: Array, capacity: int, scratch: Scratch) -> None:
    own = scratch.string[turbine]
    room, nearest, least = capacity - scratch.size[own], turbine, math.inf
    for other in range(len(nodes) - 1 if room > 0 else 0):
        squared = (nodes[other, 0] - nodes[turbine, 0]) ** 2 + (nodes[other, 1] - nodes[turbine, 1]) ** 2
        if squared < least and scratch.string[other] != own and scratch.size[scratch.string[other]] <= room:
            nearest, least = other, squared
    scratch.partner[turbine], scratch.link[turbine] = nearest, math.sqrt(least)


@hookimpl
def wfo_cable() -> type[CableModel]:
    return Strings
