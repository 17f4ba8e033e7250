"""Cables for a finished layout, by optiwindnet's mixed-integer solver (Souza de Alencar et al.).

The solver also proves a lower bound on the length. The *gap* is the share by which the network may exceed the shortest.
"""

from __future__ import annotations

import warnings
from typing import Any

import attrs
import numpy as np

from wfo.plugin import Array, CableModel, InputError, Network, Site, hookimpl, needs_extra, parameter, warn
from wfo_plugins.cable.network import ArrayNetwork


@attrs.frozen
class Exact(ArrayNetwork):
    """As network, but the shortest that optiwindnet's solver finds, with its gap. For wfo evaluate; needs "exact"."""

    name = "exact"
    is_for_search = False
    seconds: float = parameter(60.0, "the solver's time limit", low=0.1)
    gap: float = parameter(0.002, "the solver stops once it has proven a gap this small", low=0, high=1)

    def network(self, layout: Array, site: Site) -> Network:
        router = self.router(site)
        own, tariff = router.network(layout), router.tariff(len(layout))
        if tariff.demand.max() > 1 or router.by_zone:
            raise InputError("The cable 'exact' takes neither turbines of unequal load nor cable.by_zone.")
        to, bound_m = self._solved(layout, own.substations, tariff.capacity, site)
        solved = None if router.limit_broken_by(layout, to) else router.laid(layout, to)
        best = own if solved is None or own.length_km < solved.length_km else solved
        if best.cost_eur > own.cost_eur:
            warn("The cable 'exact' minimises length, not cost. Here 'network' is cheaper.")
        return attrs.evolve(best, gap=max(1 - bound_m / (1000 * best.length_km), 0.0))

    def _solved(self, layout: Array, substations: Array, capacity: int, site: Site) -> tuple[Array, float]:
        """Where each turbine's cable goes, and a lower bound on the length of any network of the solver's links."""
        try:
            from optiwindnet.api import MILPRouter, WindFarmNetwork
            from optiwindnet.constraints import NetworkConstraints
        except ImportError:
            raise InputError(needs_extra("The cable 'exact'", "exact")) from None
        import networkx

        limits = NetworkConstraints(
            "branched" if self.branched else "radial",
            max_substation_feeders=self.max_feeders,
            max_substation_loads=self.max_turbines,
        )
        try:
            with warnings.catch_warnings(action="ignore"):
                farm = WindFarmNetwork(
                    capacity,
                    layout,
                    substations[::-1].copy(),
                    **self._outlines(layout, substations, site),
                    constraints=limits,
                )
                farm.optimize(router=MILPRouter("ortools.cp_sat", self.seconds, self.gap))
        except Exception as error:  # Its checks of the geometry raise many kinds.
            raise InputError(
                f"optiwindnet found no network ({error}). Raise cable.seconds, or use 'network'."
            ) from error
        to = np.zeros(len(layout), np.int64)
        for root in range(-len(substations), 0):
            for turbine, parent in networkx.bfs_predecessors(farm.S, root):
                to[turbine] = parent
        return to, float(farm.solution_info()["bound"])

    def _outlines(self, layout: Array, substations: Array, site: Site) -> dict[str, Any]:
        """The site as optiwindnet needs it: one border around every node, with any obstacles wholly inside it."""
        import shapely

        nodes = shapely.multipoints(np.vstack([layout, substations]))
        area = site.boundary.buffer(1, join_style="mitre") if self.inside and site.boundary is not None else None
        if area is None or area.geom_type != "Polygon" or not area.contains(nodes):
            if site.obstacles is None:
                return {}
            area = shapely.union(nodes, site.obstacles).envelope.buffer(1000, join_style="mitre")
        if site.obstacles is not None:
            area = max(shapely.get_parts(area.difference(site.obstacles.buffer(-0.5))), key=lambda part: part.area)
        border, *holes = (shapely.get_coordinates(ring)[:-1] for ring in shapely.get_rings(area.simplify(0.2)))
        return {"borderC": border, "obstacleC_": holes}


@hookimpl
def wfo_cable() -> type[CableModel]:
    return Exact
