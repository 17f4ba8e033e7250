"""Laying a network's cables in several orders, and keeping the cheapest."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from wfo.base.arrays import Array
from wfo.base.errors import InputError, warn
from wfo.scoring.routing import laying
from wfo.scoring.routing.distances import Chart
from wfo.scoring.routing.moving import Routing
from wfo.scoring.routing.walls import FAR_M

ORDERS, MANY_TURBINES = 4, 250  # Orders of laying to try; a larger farm gets one.
LONGEST_DETOUR = 3.0  # In distances from a turbine to its nearest. A longer one is a sign of a bad network.
GOOD_ENOUGH = 1.004  # Laid cost over what was foreseen.
LEAST_CLEARANCE_SHARE = 0.8  # Of the distance from a substation to a turbine that is too near it.


class Laid(NamedTuple):
    cost: float  # FAR_M if some cable found no way.
    foreseen: float
    bends: dict[int, Array]


def posts_of(chart: Chart, neighbours: Array, clearance_m: float) -> Array:
    """What cables keep clear of. Where that cannot be, as beside a substation, as clear as can be."""
    from scipy.spatial import KDTree

    nodes, turbines = chart.points[: len(chart.apart)], len(chart.nearest)
    tree = KDTree(nodes)
    posts = np.vstack([nodes, neighbours[tree.query(neighbours)[0] < np.hypot(*np.ptp(nodes, axis=0))]])
    nearest = np.append(tree.query(nodes, k=2)[0][:, 1], tree.query(posts[len(nodes) :])[0])
    clearance = np.where(nearest > clearance_m, clearance_m, LEAST_CLEARANCE_SHARE * nearest)
    if (is_near := clearance[:turbines] < clearance_m).any():
        if (least := nearest[:turbines].min()) < 1:
            raise InputError("A substation stands where a turbine does. Move it with --substation.")
        warn(
            f"A substation stands {least:.0f} m from a turbine, so its cables cannot keep "
            f"cable.clearance_m={clearance_m:g} from {'that one' if is_near.sum() == 1 else 'the nearest'}."
        )
    return np.column_stack([posts, clearance])


def best_laid(routing: Routing, posts: Array, detours: float, is_thorough: bool) -> Laid:
    """`detours` is what the router expects them to cost. The chart learns of the long detours."""
    chart, nodes, turbines = routing.chart, routing.forest.nodes, len(routing.forest.demand)
    parents, price = nodes["parent"][:turbines].astype(np.int64), routing.forest.price[nodes["load"][:turbines]]
    shortest, lengths = chart.apart[np.arange(turbines), parents], np.zeros(turbines)
    order, link_m = np.lexsort((shortest, parents >= turbines)), routing.link_m
    longest = 4 * np.hypot(*np.ptp(chart.points, axis=0)) if is_thorough else LONGEST_DETOUR * link_m + 2 * detours
    foreseen, trials = float(shortest @ price + detours), []
    # Of the feeders that go round one turbine, that with the longest way round belongs innermost, so it goes first.
    laying.lay(
        laying.seabed_for(chart, posts, float(longest)),
        chart,
        parents,
        order,
        int((parents < turbines).sum()),
        lengths,
    )
    order = order[np.argsort(np.where(parents < turbines, -np.inf, (shortest - lengths).round())[order], kind="stable")]
    for _ in range((ORDERS if turbines <= MANY_TURBINES else 1) * (1 + 3 * is_thorough)):
        laying.lay(seabed := laying.seabed_for(chart, posts, float(longest)), chart, parents, order, turbines, lengths)
        trials.append((float(lengths @ price), lengths.copy(), _bends(seabed)))
        if trials[-1][0] <= GOOD_ENOUGH * foreseen:
            break
        # A cable that hugs a turbine shuts out any that should pass inside it, so the worst off go first.
        is_worst = lengths - shortest > min((lengths - shortest).max() / 2, FAR_M / 2)
        earlier, order = order, order[np.lexsort((~is_worst[order], parents[order] >= turbines))]
        if (order == earlier).all():
            break
    cost, lengths, bends = min(trials, key=lambda trial: trial[0])
    for turbine in np.flatnonzero(lengths > shortest + 0.2 * link_m):
        learnt = min(lengths[turbine], shortest[turbine] + LONGEST_DETOUR * link_m)
        chart.apart[turbine, parents[turbine]] = chart.apart[parents[turbine], turbine] = learnt
    return Laid(min(cost, FAR_M), foreseen, bends)


def _bends(seabed: laying.Seabed) -> dict[int, Array]:
    legs, nodes = seabed.legs[: seabed.counts[0]], seabed.leg_nodes[: seabed.counts[0]]
    corners, owners = legs[nodes[:, 0] == laying.BEND, :2].round(4), nodes[nodes[:, 0] == laying.BEND, 2]
    return {int(turbine): corners[owners == turbine] for turbine in np.unique(owners)}
