"""The links of a network as trees rooted at the substations, and removing or inserting a turbine. For compiled code.

A string's *gate* is its turbine next to the substation. A turbine is *out* while it is not connected. Costs are in
metres of the cheapest cable.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from wfo.base.arrays import Array, index
from wfo.base.random_streams import uniform
from wfo.scoring.routing.distances import Chart
from wfo.scoring.routing.walls import FAR_M

NONE = -1
NEIGHBOURS_TRIED = 6
BLINK = 0.01  # The chance that `put_in` overlooks a better place, so that a rebuilt network can differ.
# A node's record. `child` is its first child, and `sibling` is the next child of its parent. A substation's `load`
# counts its turbines, and its `children` count its feeders.
# Strings are numbered, and the gate of string s is stored in `nodes[s].gate`, whether or not turbine s is in it.
NODE = np.dtype(
    [(name, np.int16) for name in ("parent", "child", "sibling", "children", "string", "gate")] + [("load", np.int32)]
)


class Forest(NamedTuple):
    nodes: Array  # Records of NODE. A turbine that is out has no parent.
    words: Array  # The memory of `nodes` viewed as integers, for quick copying.
    kept: Array  # A saved copy of `nodes`, for undoing a trial. `kept_words` views it as integers.
    kept_words: Array
    demand: Array
    price: Array
    most_turbines: Array  # The most turbines that each substation may take.
    most_feeders: int
    branched: bool


def forest_for(demand: Array, price: Array, most_turbines: Array, most_feeders: int, branched: bool) -> Forest:
    nodes, kept = np.zeros((2, len(demand) + len(most_turbines)), NODE)
    nodes["parent"] = nodes["child"] = nodes["sibling"] = nodes["gate"] = NONE
    return Forest(
        nodes, nodes.view(np.int32), kept, kept.view(np.int32), demand, price, most_turbines, most_feeders, branched
    )


def plant(forest: Forest, parents: Array, loads: Array) -> None:
    """Fill an empty forest with the given parent and load of each turbine. Not for compiled code."""
    nodes, turbines = forest.nodes, len(parents)
    nodes["parent"][:turbines], nodes["load"][:turbines] = parents, loads
    nodes["children"] = np.bincount(parents, minlength=len(nodes))
    order = np.argsort(parents, kind="stable")
    is_last = np.append(np.diff(parents[order]) != 0, True)
    nodes["sibling"][order] = np.where(is_last, NONE, np.roll(order, -1))
    nodes["child"][parents[order][np.roll(is_last, 1)]] = order[np.roll(is_last, 1)]
    gates = np.arange(turbines)
    while (goes_on := parents[gates] < turbines).any():
        gates[goes_on] = parents[gates[goes_on]]
    nodes["string"][:turbines], nodes["gate"][gates] = gates, gates
    nodes["load"][turbines:] = np.bincount(parents[gates] - turbines, minlength=len(forest.most_turbines))


def copy_words(source: Array, target: Array) -> None:
    for word in range(np.uint64(len(source))):
        target[word] = source[word]


def take_out(forest: Forest, chart: Chart, turbine: int) -> float:
    """Disconnect a turbine, and return the change in cost. The child nearest to its parent takes its place."""
    nodes, price, apart = forest.nodes, forest.price, chart.apart
    parent, heir, child = nodes[turbine].parent, NONE, nodes[turbine].child
    change = (
        _carry(forest, chart, parent, -forest.demand[turbine]) - apart[turbine, parent] * price[nodes[turbine].load]
    )
    _unlink(nodes, turbine)
    while child != NONE:
        change -= apart[turbine, child] * price[nodes[child].load]
        heir = child if heir == NONE or apart[parent, child] < apart[parent, heir] else heir
        child = nodes[child].sibling
    child = nodes[turbine].child
    while child != NONE:
        following = nodes[child].sibling
        if child != heir:
            target = heir if parent >= len(forest.demand) or apart[child, heir] < apart[child, parent] else parent
            nodes[heir].load += nodes[child].load * (target == heir)
            change += apart[child, target] * price[nodes[child].load]
            _link(nodes, child, target)
        child = following
    if heir != NONE:
        change += apart[heir, parent] * price[nodes[heir].load]
        _link(nodes, heir, parent)
    if parent >= len(forest.demand):
        nodes[nodes[turbine].string].gate = heir
    nodes[turbine].parent, nodes[turbine].child, nodes[turbine].children = NONE, NONE, 0
    return float(change)


def put_in(
    forest: Forest, chart: Chart, turbine: int, roomy: Array, feeders: int, as_feeder: bool, stream: Array
) -> float:
    """Connect a turbine at the cheapest place, and return the change in cost, or FAR_M if there is no place.

    The turbine may get a feeder of its own, branch off another turbine, or be spliced into an existing cable. With
    `as_feeder`, it gets its own feeder if a substation has room.

    To save time, only its near neighbours and the gates of the first `feeders` strings listed in `roomy` are tried. All
    turbines are tried only if that finds no place, or if `feeders` is negative.
    """
    nodes, price, apart, turbines = forest.nodes, forest.price, chart.apart, len(forest.demand)
    demand, least, parent, child = forest.demand[turbine], FAR_M, NONE, NONE
    for substation in range(turbines, len(nodes)):
        has_bay = nodes[substation].children < forest.most_feeders
        has_room = nodes[substation].load < forest.most_turbines[substation - turbines]
        if has_bay and has_room and apart[turbine, substation] * price[demand] < least:
            least, parent = apart[turbine, substation] * price[demand], substation
    if not (as_feeder and parent != NONE):
        for scope in range(3):  # 0: near turbines; 1: the gates of the strings in `roomy`; 2: all turbines.
            if (scope == 2 and parent != NONE and feeders >= 0) or (scope < 2 and feeders < 0):
                continue
            tried = 0
            for place in range(np.uint64((chart.nearest.shape[1], feeders, turbines)[scope])):
                other = index(chart.nearest[np.uint32(turbine), place] if scope == 0 else np.int32(place))
                if scope == 1:
                    other = index(nodes[np.uint32(roomy[place])].gate)
                if other == NONE or nodes[np.uint32(other)].parent == NONE:
                    continue
                own = nodes[np.uint32(other)]
                if nodes[np.uint32(nodes[np.uint32(own.string)].gate)].load + demand >= len(price):
                    continue
                above, load = np.uint32(own.parent), np.uint32(own.load)
                link, reach = apart[np.uint32(other), above], apart[np.uint32(turbine), np.uint32(other)]
                more = price[np.uint32(load + demand)]
                within = (reach - link) * price[load] + apart[np.uint32(turbine), above] * more
                branch = reach * price[np.uint32(demand)] + link * (more - price[load])
                branch = FAR_M if own.children and not forest.branched else branch
                if min(within, branch) < least:
                    cost = min(within, branch) + _upgrade(forest, chart, own.parent, demand)
                    if cost < least and (parent == NONE or uniform(stream) > BLINK):
                        least, parent, child = (cost, own.parent, other) if within < branch else (cost, other, NONE)
                tried += 1
                if scope == 0 and tried == NEIGHBOURS_TRIED:
                    break
    if parent == NONE:
        return FAR_M
    _carry(forest, chart, parent, demand)
    nodes[turbine].load, string = demand, turbine
    if child != NONE:
        _unlink(nodes, child)
        _link(nodes, child, turbine)
        nodes[turbine].load += nodes[child].load
        string = nodes[child].string
    elif parent < turbines:
        string = nodes[parent].string
    else:
        while nodes[string].gate != NONE:
            string = (string + 1) % turbines
    nodes[turbine].string = string
    _link(nodes, turbine, parent)
    if parent >= turbines:
        nodes[string].gate = turbine
        return float(least)
    return float(least) + _made_gate(forest, chart, turbine)


def _made_gate(forest: Forest, chart: Chart, turbine: int) -> float:
    """Move the string's feeder to this turbine, if that is cheaper. Returns the change in cost."""
    nodes, price, apart = forest.nodes, forest.price, chart.apart
    gate = nodes[nodes[turbine].string].gate
    substation, total = nodes[gate].parent, nodes[gate].load
    change, node = (apart[turbine, substation] - apart[gate, substation]) * price[total], turbine
    if change >= 0 or (nodes[turbine].children and not forest.branched):
        return 0.0
    while node != gate:
        change += apart[node, nodes[node].parent] * (price[total - nodes[node].load] - price[nodes[node].load])
        node = nodes[node].parent
    if change >= 0:
        return 0.0
    node, parent, load = turbine, substation, total
    while node != substation:
        above, below = nodes[node].parent, nodes[node].load
        _unlink(nodes, node)
        _link(nodes, node, parent)
        nodes[node].load = load
        node, parent, load = above, node, total - below
    nodes[nodes[turbine].string].gate = turbine
    return float(change)


def _upgrade(forest: Forest, chart: Chart, node: int, extra: int) -> float:
    """The cost of carrying `extra` load from a node to its substation, or FAR_M if that exceeds a capacity."""
    nodes, price, cost = forest.nodes, forest.price, 0.0
    while node < len(forest.demand):
        load, parent = nodes[node].load, nodes[node].parent
        if load + extra >= len(price):
            return FAR_M
        cost += chart.apart[node, parent] * (price[load + extra] - price[load])
        node = parent
    return cost if nodes[node].load < forest.most_turbines[node - len(forest.demand)] else FAR_M


def _carry(forest: Forest, chart: Chart, node: int, extra: int) -> float:
    """Add one turbine's load, `extra`, to each cable from a node to its substation. Returns the change in cost."""
    nodes, price, cost = forest.nodes, forest.price, 0.0
    while node < len(forest.demand):
        load, parent = nodes[node].load, nodes[node].parent
        cost += chart.apart[node, parent] * (price[load + extra] - price[load])
        nodes[node].load, node = load + extra, parent
    nodes[node].load += 1 if extra > 0 else -1
    return cost


def _link(nodes: Array, node: int, parent: int) -> None:
    nodes[node].parent, nodes[node].sibling = parent, nodes[parent].child
    nodes[parent].child = node
    nodes[parent].children += 1


def _unlink(nodes: Array, node: int) -> None:
    parent = nodes[node].parent
    nodes[parent].children -= 1
    if nodes[parent].child == node:
        nodes[parent].child = nodes[node].sibling
        return
    elder = nodes[parent].child
    while nodes[elder].sibling != node:
        elder = nodes[elder].sibling
    nodes[elder].sibling = nodes[node].sibling
