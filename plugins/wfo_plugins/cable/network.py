"""The rules of a real array network. The engine's `Router` lays the cables by them."""

from __future__ import annotations

import functools

import attrs
import numpy as np

from wfo.plugin import Array, CableModel, CableType, InputError, Network, Router, Site, hookimpl, parameter, warn
from wfo_plugins.prices import LAID_EUR_M

USUAL_CAPACITY = 8
SAME_PLACE_M = 0.001


@attrs.frozen
class ArrayNetwork:
    """Cables of limited load to the substations, which cross neither each other nor obstacles, at least cost."""

    name = "network"
    capacity: int | None = parameter(None, "most turbines on a cable; by default the types' own, or 8", low=1)
    cost_eur_m: float = parameter(LAID_EUR_M, "a cable's price, laid, if its type has none", low=0.01)
    voltage_kv: float | None = parameter(None, "for the electrical loss, if the types have none", low=0.1)
    resistance_ohm_km: float | None = parameter(None, "for the electrical loss, if the types have none", low=0)
    branched: bool = parameter(True, "whether a string may fork")
    clearance_m: float = parameter(
        50.0, "least distance of a cable from a turbine that it does not serve", low=1, high=2000
    )
    max_feeders: int | None = parameter(None, "most cables into a substation", low=1)
    max_turbines: int | None = parameter(None, "most turbines on a substation", low=1)
    by_zone: bool | None = parameter(
        None, "whether each of the boundary's polygons has its own substation; by default as the case says"
    )
    inside: bool = parameter(True, "whether cables stay inside the boundary")
    keep_given: bool = parameter(True, "whether the baseline keeps the network that its file has")
    effort: float = parameter(1.0, "scales the time spent on a network", low=0.01, high=1000)

    def length_km(self, layouts: Array, site: Site) -> Array:
        return np.array([self.network(layout, site).length_km for layout in layouts])

    def route(self, layout: Array, site: Site) -> Array:
        return self.network(layout, site).segments

    def network(self, layout: Array, site: Site) -> Network:
        return self._given(layout, site) or self.router(site).network(layout)

    def router(self, site: Site) -> Router:
        return _router(self, site)

    def types(self, site: Site) -> tuple[CableType, ...]:
        """The case's cable types, with this plugin's parameters filling in what they do not state."""
        types = site.cable_types or (CableType(turbines=self.capacity or USUAL_CAPACITY),)
        if self.capacity is not None and all(self.capacity > (kind.turbines or self.capacity) for kind in types):
            warn(f"No cable type of the case carries cable.capacity={self.capacity}, so one type of that size is used.")
            types = (CableType(turbines=self.capacity),)
        if len({kind.cost_eur_m is None for kind in types}) > 1:
            raise InputError("Some cable types have a price and some have none. Price them all, or none.")
        filled = (
            attrs.evolve(
                kind,
                turbines=min(filter(None, (kind.turbines, self.capacity)), default=None),
                cost_eur_m=self.cost_eur_m if kind.cost_eur_m is None else kind.cost_eur_m,
                voltage_kv=kind.voltage_kv or self.voltage_kv,
                resistance_ohm_km=self.resistance_ohm_km if kind.resistance_ohm_km is None else kind.resistance_ohm_km,
            )
            for kind in types
        )
        return tuple(filled)

    def _given(self, layout: Array, site: Site) -> Network | None:
        """The network that came with the case, if `layout` has its turbines, in any order, and it keeps the rules."""
        given = site.given_network
        if given is None or not self.keep_given or given.layout.shape != layout.shape:
            return None
        apart = np.linalg.norm(layout[:, None] - given.layout, axis=2)
        if apart.min(axis=0).max() > SAME_PLACE_M:
            return None
        to = given.to[apart.argmin(axis=1)]
        to = np.where(to < 0, to, apart.argmin(axis=0)[np.maximum(to, 0)])
        if broken := self.router(site).limit_broken_by(layout, to):
            warn(f"The baseline's own network {broken}, so wfo lays another.")
            return None
        return attrs.evolve(self.router(site).network_of(layout, site.substations, to, {}), is_given=True)


@functools.lru_cache(maxsize=32)
def _router(rules: ArrayNetwork, site: Site) -> Router:
    zones = site.zones
    has_one_each = bool(zones.counts) and sorted(zones.of(site.substations)) == list(range(len(zones.counts)))
    return Router(
        site=site,
        types=rules.types(site),
        branched=rules.branched,
        clearance_m=rules.clearance_m,
        max_feeders=rules.max_feeders,
        max_turbines=rules.max_turbines,
        by_zone=(zones.own_substations or has_one_each) if rules.by_zone is None else rules.by_zone,
        inside=rules.inside,
        effort=rules.effort,
    )


@hookimpl
def wfo_cable() -> type[CableModel]:
    return ArrayNetwork
