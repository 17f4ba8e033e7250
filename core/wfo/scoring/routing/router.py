"""Finding a layout's cable network: as a quick estimate during a search, or in full for the results."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from wfo.base.arrays import Array
from wfo.base.errors import InputError, warn
from wfo.base.random_streams import random_streams
from wfo.case.site.cables import CableType
from wfo.case.site.site import Site
from wfo.scoring.routing.distances import STRAIGHT, Chart, chart_for, measure_all
from wfo.scoring.routing.forest import forest_for, plant
from wfo.scoring.routing.improving import Effort, improve, scratch_for
from wfo.scoring.routing.laying_order import GOOD_ENOUGH, Laid, best_laid, posts_of
from wfo.scoring.routing.moving import Routing
from wfo.scoring.routing.network import Network, behind
from wfo.scoring.routing.obstructions import check_clearance, check_limits
from wfo.scoring.routing.substations import placed_substation
from wfo.scoring.routing.tariff import Tariff
from wfo.scoring.routing.walls import FAR_M, ON_EDGE_M, Walls, walls_of

# A full routing anneals for 700 rounds a turbine, capped at 52,000 in all, but never for under 200 a turbine.
ROUNDS_A_TURBINE, USUAL_ROUNDS, LEAST_ROUNDS_A_TURBINE = 700, 52_000, 200
QUICK_ROUNDS_A_TURBINE = 2
WARM, COLD = 0.05, 0.02  # Annealing temperatures, as shares of the usual distance between neighbouring turbines.
# Each stage of a full routing: its share of the rounds, its first and last temperature, and the weight of crossings.
STAGES = ((0.3, 0.8, 0.3, 0.0), (0.5, 0.4, 0.12, 0.3), (0.2, 0.12, 0.02, 1.1))
# The router tries again up to RETRIES times if the laid cables cost more than foreseen, and makes up to ATTEMPTS
# attempts in all if they cannot be laid.
RETRIES, ATTEMPTS = 2, 8
JITTER_M = 0.5
ROUNDING_M = 1e-3  # A turbine from a file may be this far inside an obstacle and still count as on its edge.
SEARCH_CROSSING_WEIGHT = 1.0
MANY = 2**30  # Stands for no limit.


@attrs.frozen(eq=False, kw_only=True, slots=False)
class Router:
    """Finds cable networks for layouts on one site, under one set of rules for cables.

    `max_feeders` and `max_turbines` are limits for each substation. `effort` scales the time that a routing takes.
    """

    site: Site
    types: Sequence[CableType]
    branched: bool = True
    clearance_m: float = 50.0
    max_feeders: int | None = None
    max_turbines: int | None = None
    by_zone: bool = False
    inside: bool = True
    effort: float = 1.0

    @functools.cached_property
    def parts(self) -> list[Any]:
        """The boundary's polygons, grown by a few millimetres. Empty unless cables must stay inside the boundary."""
        import shapely

        parts = shapely.get_parts(self.site.boundary if self.inside else None)
        shapely.prepare(grown := shapely.buffer(parts, 0.8 * ON_EDGE_M, join_style="mitre"))
        return list(grown)

    @functools.cached_property
    def _beyond_edge(self) -> Any:
        """Lines that run one clearance outside the boundary and one clearance inside the obstacles, or None."""
        import shapely

        lines = [shapely.union_all(self.parts).buffer(self.clearance_m)] if self.parts else []
        lines += [self.site.obstacles.buffer(-self.clearance_m)] if self.site.obstacles is not None else []
        return shapely.union_all(shapely.boundary(lines)).simplify(1.0) or None

    @functools.cached_property
    def _walls(self) -> Walls:
        import shapely

        return walls_of(list(shapely.get_parts(self.site.boundary if self.inside else None)), self.site.obstacles)

    def tariff(self, turbines: int) -> Tariff:
        return _tariff(tuple(self.types), self.site.ratings_mw, turbines)

    def network(self, layout: Array) -> Network:
        """The best network that the effort finds. It depends on nothing but the positions and the rules."""
        order = np.lexsort(layout.T)
        check_clearance(layout, self.site, self.clearance_m)
        if (lenient := self._without_obstacles_at(layout)) is not None:
            return lenient.network(layout)
        routing, stream = self.begin(layout, order=order), random_streams(1, np.random.default_rng(0))[0]
        points, turbines, link_m = routing.chart.points, len(layout), routing.link_m
        rounds = max(min(ROUNDS_A_TURBINE * turbines, USUAL_ROUNDS), LEAST_ROUNDS_A_TURBINE * turbines) * self.effort
        exact, jitter = points.copy(), self._jitter(routing.chart)
        efforts = [
            Effort(int(share * rounds), hot * link_m, cold * link_m, weight) for share, hot, cold, weight in STAGES
        ]
        best: tuple[float, Array, dict[int, Array]] | None = None
        for attempt in range(1, ATTEMPTS + 1):
            points += jitter
            detours = [self.improve(routing, effort, stream) for effort in efforts][-1]
            points[:] = exact
            cost, foreseen, bends = self._laid(routing, detours, is_thorough=best is None and attempt > RETRIES)
            if cost < (FAR_M if best is None else best[0]):
                best = cost, routing.to, bends
            if cost <= GOOD_ENOUGH * foreseen or (best is not None and attempt > RETRIES):
                break
            efforts = [Effort(int(rounds / 25), WARM * link_m, COLD * link_m, 1.5**attempt)]
        if best is None:
            raise InputError(
                f"Found no way to lay the cables without a crossing, {self.clearance_m:g} m clear of the turbines "
                "and inside the site. Lower cable.clearance_m, or set cable.inside=false."
            )
        to = np.empty(turbines, np.int64)
        to[order] = np.where(best[1] < 0, best[1], order[np.maximum(best[1], 0)])
        bends = {int(order[turbine]): corners for turbine, corners in best[2].items()}
        return self.network_of(layout, routing.substations, to, dict(sorted(bends.items())))

    def estimate(self, layout: Array, start: Array | None = None, rounds: int | None = None) -> Network:
        """A quick network, whose cables are not laid clear of each other.

        `start` may give links to start from: the `to` of a similar layout's network.
        """
        routing = self.begin(layout, start)
        rounds = QUICK_ROUNDS_A_TURBINE * len(layout) if rounds is None else rounds
        cold = COLD * routing.link_m
        self.improve(routing, Effort(rounds, cold if start is not None else 5 * cold, cold), _FIRST_STREAM.copy())
        chart, parents = routing.chart, routing.forest.nodes["parent"][: len(layout)]
        first, last = chart.bend[np.arange(len(layout)), parents], chart.bend[parents, np.arange(len(layout))]
        bends = {int(one): chart.points[[first[one], last[one]]] for one in np.flatnonzero(first != STRAIGHT)}
        return self.network_of(layout, routing.substations, routing.to, bends)

    def laid(self, layout: Array, to: Array) -> Network | None:
        """The network with the links `to` and with its cables laid, or None if they cannot be laid."""
        cost, _, bends = self._laid(routing := self.begin(layout, to), 0.0, is_thorough=True)
        return self.network_of(layout, routing.substations, to, bends) if cost < FAR_M else None

    def limit_broken_by(self, layout: Array, to: Array) -> str | None:
        """A phrase such as "has strings that fork" for the first rule that the links `to` break, or None."""
        tariff, loads = self.tariff(len(layout)), behind(to, np.ones(len(to), np.int64))
        if behind(to, tariff.demand).max() > tariff.capacity:
            return f"has {loads.max()} turbines on a cable, more than any type carries"
        if not self.branched and np.bincount(to[to >= 0], minlength=1).max() > 1:
            return "has strings that fork"
        if np.bincount(-to[to < 0]).max() > (self.max_feeders or MANY):
            return "has more feeders than cable.max_feeders"
        if np.bincount(-to[to < 0], loads[to < 0]).max() > (self.max_turbines or MANY):
            return "has more turbines on a substation than cable.max_turbines"
        return None

    def network_of(self, layout: Array, substations: Array, to: Array, bends: dict[int, Array]) -> Network:
        """The `Network` with these links and bends, in which each cable is of the cheapest type for its load."""
        tariff = self.tariff(len(layout))
        type_of = tariff.type_at[behind(to, tariff.demand)]
        return Network(layout=layout, substations=substations, to=to, types=self.types, type_of=type_of, bends=bends)

    def begin(self, layout: Array, start: Array | None = None, order: Array | None = None) -> Routing:
        """A new `Routing` for a layout, with its substations placed and its distances measured.

        It has the links `start` if they are given and usable, and otherwise no cables yet. `order` lists the turbines
        in the order in which the routing numbers them.
        """
        tariff, order = self.tariff(len(layout)), np.arange(len(layout)) if order is None else order
        layout, demand = layout[order], tariff.demand[order]
        substations, group = self._substations(layout)
        chart = chart_for(self._walls, layout, substations, self.domains(np.vstack([layout, substations])), group)
        measure_all(chart)
        most_turbines = np.full(len(substations), self.max_turbines or MANY)
        for place, capacity_mw in enumerate(self.site.substation_mw):
            if capacity_mw:
                most_turbines[place] = min(most_turbines[place], capacity_mw * (1 + 1e-9) // max(self.site.ratings_mw))
        forest = forest_for(demand, tariff.price, most_turbines, self.max_feeders or MANY, self.branched)
        check_limits(chart, forest, order, self.max_feeders, self.max_turbines)
        if start is not None and start.min() >= -len(substations) and start.any():
            parents = np.where(start < 0, len(layout) - 1 - start, start)
            loads = behind(start, demand)
            if loads.max() <= tariff.capacity and chart.apart[np.arange(len(layout)), parents].max() < FAR_M:
                plant(forest, parents, loads)
        return Routing(chart, forest, scratch_for(forest))

    def blank(self, layout: Array) -> Routing:
        """A `Routing` with no distances or links, for compiling loops ahead of time, when only its types matter."""
        tariff, none = self.tariff(len(layout)), np.zeros(len(layout) + 1, np.int64)
        forest = forest_for(tariff.demand, tariff.price, np.array([MANY]), MANY, self.branched)
        return Routing(chart_for(self._walls, layout, layout[:1], none, none), forest, scratch_for(forest))

    def join(self, routing: Routing, rounds: int, temperature_m: float, stream: Array) -> None:
        """Connect the turbines of a routing that `begin` has just made, and anneal it at one temperature."""
        self.improve(routing, Effort(rounds, temperature_m, temperature_m, SEARCH_CROSSING_WEIGHT), stream)

    def refresh(self, routing: Routing, rounds: int, temperature_m: float, stream: Array) -> None:
        """Measure the distances again after turbines have moved, connect any loose turbines, and anneal."""
        measure_all(routing.chart)
        self.join(routing, rounds, temperature_m, stream)

    def improve(self, routing: Routing, effort: Effort, stream: Array) -> float:
        """Anneal a routing's links in place, and return the estimated cost of the detours that its crossings need."""
        if (detours := improve(routing.forest, routing.chart, effort, routing.scratch, stream)) >= FAR_M:
            raise InputError(
                "Found no network within cable.max_feeders and cable.max_turbines for these turbines and cable types."
            )
        return float(detours)

    def domains(self, points: Array) -> Array:
        """The index in `parts` of the polygon that contains each point, or `len(parts)` for a point in none."""
        import shapely

        domain = np.full(len(points), len(self.parts))
        for place, part in enumerate(self.parts):
            domain[shapely.contains_xy(part, *points.T)] = place
        return domain

    def groups(self, points: Array) -> Array:
        """For each point, the zone whose substations a turbine there must feed. All are 0 unless `by_zone` is set.

        That is the point's own zone or, if that zone has no substation, the zone of the nearest substation.
        """
        site, given = self.site, self.site.substations
        zones = site.zones.of(points) if self.by_zone else np.zeros(len(points), np.int64)
        if not (self.by_zone and len(given)):
            return zones
        own, nearest = site.zones.of(given), np.linalg.norm(points[:, None] - given, axis=2).argmin(axis=1)
        return np.where(np.isin(zones, own), zones, own[nearest])

    @property
    def substation_room_m(self) -> float:
        """The distance that a search keeps between turbines and a substation, so that the feeders can fan out."""
        return max(3 * self.clearance_m, 0 if len(self.site.substations) else self.site.min_spacing_m / 2)

    def _substations(self, layout: Array) -> tuple[Array, Array]:
        """The substations' positions, given or newly placed, and each node's group (see `groups`)."""
        site, given = self.site, self.site.substations
        if len(given):
            return given, self.groups(np.vstack([layout, given]))
        zones = self.groups(layout)
        placed = np.zeros((0, 2))
        for zone in np.unique(zones):
            region = site.region
            if self.by_zone and len(site.zones.polygons) > 1:
                region = self._zone_regions[zone]
            others = np.vstack([layout[zones != zone], site.neighbours, placed])
            place = placed_substation(layout[zones == zone], others, region, self.substation_room_m)
            placed = np.vstack([placed, place])
        return placed, np.append(zones, np.unique(zones))

    @functools.cached_property
    def _zone_regions(self) -> list[Any]:
        return [zone.intersection(self.site.region) for zone in self.site.zones.interiors]

    def _jitter(self, chart: Chart) -> Array:
        """Offsets for the chart's points, so that a cable straight through a turbine passes on one definite side.

        The offsets are small and random. A turbine at a wall is also pushed towards the wall, so that cables pass on
        its inner side, and is marked in `chart.is_at_edge`.
        """
        import shapely

        steps, turbines = np.random.default_rng(0).uniform(-JITTER_M, JITTER_M, chart.points.shape), len(chart.nearest)
        if self._beyond_edge is not None:
            ways = shapely.shortest_line(shapely.points(chart.points[:turbines]), self._beyond_edge)
            outward = np.diff(shapely.get_coordinates(ways).reshape(-1, 2, 2), axis=1)[:, 0]
            chart.is_at_edge[:turbines] = is_at_edge = np.hypot(*outward.T) < 2.1 * self.clearance_m
            steps[:turbines] += outward * is_at_edge[:, None] / 2
        return steps

    def _without_obstacles_at(self, layout: Array) -> Router | None:
        """A router that ignores the obstacles in which turbines stand, or None if there are no such obstacles.

        Such a layout breaks a limit, but must still be scored.
        """
        import shapely

        if self.site.obstacles is None:
            return None
        parts = shapely.get_parts(self.site.obstacles)
        is_hit = shapely.intersects(shapely.buffer(parts, -ROUNDING_M), shapely.multipoints(layout))
        if not is_hit.any():
            return None
        warn("Turbines stand in an obstacle, so in that layout cables are let through it.")
        return attrs.evolve(self, site=attrs.evolve(self.site, obstacles=shapely.union_all(parts[~is_hit]) or None))

    def _laid(self, routing: Routing, detours: float, is_thorough: bool) -> Laid:
        return best_laid(routing, posts_of(routing.chart, self.site.neighbours, self.clearance_m), detours, is_thorough)


_FIRST_STREAM = np.array([0x9E3779B97F4A7C15], np.uint64)


@functools.lru_cache(maxsize=64)
def _tariff(types: tuple[CableType, ...], ratings_mw: tuple[float, ...], turbines: int) -> Tariff:
    if not ratings_mw and any(kind.power_mw for kind in types):
        raise InputError("The cable types are rated in MW, but the site does not know its turbines' ratings.")
    return Tariff.of(types, np.resize(ratings_mw or (1.0,), turbines))
