"""Improving a network by ruin and recreate, under annealing (after Christiaens & Vanden Berghe 2020).

Each round takes a few runs of turbines out of neighbouring strings, and puts each back at its
cheapest place. Crossings are counted only if the new network could still be accepted on its other costs.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from wfo.base.arrays import Array, index
from wfo.base.random_streams import uniform
from wfo.compiling.cache import compiled
from wfo.scoring.routing.crossings import detours, list_crossings
from wfo.scoring.routing.distances import Chart
from wfo.scoring.routing.forest import NODE, NONE, Forest, copy_words, put_in, take_out
from wfo.scoring.routing.walls import FAR_M

MOST_STRINGS, LONGEST_RUN = 4, 6  # The most strings that a round cuts, and the most turbines taken from each.
# The shares of rounds that start from a turbine and a feeder that passes near it, and from two cables that cross.
PASSING_SHARE, CROSSING_SHARE = 0.2, 0.25
# The share of rounds that force a new feeder. A feeder is expensive for its first turbine, so always taking the
# cheapest place would open too few.
NEW_FEEDER_SHARE = 0.05


class Effort(NamedTuple):
    """The schedule for one spell of annealing. Temperatures are in metres of the cheapest cable."""

    rounds: int
    from_temperature: float
    to_temperature: float
    crossing_weight: float = 1.2


class Scratch(NamedTuple):
    out: Array  # The turbines that this round has taken out.
    keys: Array  # The keys by which `out` is sorted.
    ruined: Array  # The strings that this round has cut.
    best: Array  # The words of the best forest so far.
    empty: Array  # Records of a forest with no cables.
    pairs: Array  # The cables that cross: two lists, of which the kept forest has one and a trial the other.


def scratch_for(forest: Forest) -> Scratch:
    turbines, empty = len(forest.demand), np.zeros(len(forest.nodes), NODE)
    empty["parent"] = NONE
    out, ruined = np.zeros(turbines, np.int64), np.zeros(MOST_STRINGS, np.int64)
    return Scratch(
        out, np.zeros(turbines), ruined, forest.words.copy(), empty, np.zeros((2, 8 * turbines, 2), np.int64)
    )


@compiled("the cable router")
def improve(forest: Forest, chart: Chart, effort: Effort, scratch: Scratch, stream: Array) -> float:
    """Join any turbines that are out, and leave the best forest found.

    Returns the cost of its crossings, or FAR_M if some turbine has no place.
    """
    nodes, out = forest.nodes, scratch.out
    excess = least = crossings = least_crossings = 0.0
    side = known = index(0)
    temperature = effort.from_temperature
    cooling = (effort.to_temperature / effort.from_temperature) ** (1 / max(effort.rounds, 1))
    for number in range(effort.rounds + 1):
        count, strings, change = index(0), index(0), 0.0
        if number:
            seed, draw = int(uniform(stream) * len(forest.demand)), uniform(stream)
            second = seed
            if draw < PASSING_SHARE:
                second = _passing(forest, chart, seed, stream)
            elif known and draw < PASSING_SHARE + CROSSING_SHARE:
                pair = scratch.pairs[side, int(uniform(stream) * known)]
                seed, second = pair[0], pair[0] if pair[1] == NONE else pair[1]
            count, strings, change = _ruin(forest, chart, seed, second, scratch, stream)
        else:
            for turbine in range(len(forest.demand)):
                out[count] = turbine
                count += nodes[turbine].parent == NONE
        _order(count, uniform(stream) if number else 0.5, forest, chart, scratch, stream)
        opens_feeder = uniform(stream) < NEW_FEEDER_SHARE
        tolerated = -temperature * math.log(1 - uniform(stream)) if number else FAR_M
        for place in range(count):
            cost = put_in(forest, chart, out[place], scratch.ruined, strings, opens_feeder and place == 0, stream)
            change = math.inf if cost >= FAR_M else change + cost * (number > 0)
            if change - effort.crossing_weight * crossings >= tolerated:
                break
        found, more = index(0), math.inf
        if effort.crossing_weight == 0:
            more = 0.0
        elif change - effort.crossing_weight * crossings < tolerated:
            before, listed = forest.kept if number else scratch.empty, scratch.pairs[1 - side]
            found = list_crossings(nodes, before, chart, scratch.pairs[side], known, listed)
            more = detours(nodes, chart, forest.price, listed, found) - crossings
        change += effort.crossing_weight * more
        if change < tolerated:
            copy_words(forest.words, forest.kept_words)
            excess, crossings = excess + change * (number > 0), crossings + more
            side, known = 1 - side, found
            if number == 0 or excess < least - 1e-3:
                least, least_crossings = excess, crossings
                copy_words(forest.words, scratch.best)
        elif number:
            copy_words(forest.kept_words, forest.words)
        else:
            return FAR_M
        temperature *= cooling
    copy_words(scratch.best, forest.words)
    return least_crossings


def _ruin(
    forest: Forest, chart: Chart, seed: int, second: int, scratch: Scratch, stream: Array
) -> tuple[int, int, float]:
    """Returns how many turbines are out, from how many strings, and the change in cost."""
    nodes, turbines = forest.nodes, len(forest.demand)
    strings = max(1 + int(uniform(stream) * MOST_STRINGS), 1 + (second != seed))
    count = ruined = 0
    for place in range(-2, chart.nearest.shape[1]):
        turbine = seed if place == -2 else second if place < 0 else chart.nearest[seed, place]
        string, is_new = nodes[turbine].string, True
        for earlier in range(ruined):
            is_new &= scratch.ruined[earlier] != string
        if not is_new:
            continue
        scratch.ruined[ruined], gate = string, nodes[string].gate
        ruined += 1
        size = min(nodes[gate].load // forest.demand[gate] + 1, LONGEST_RUN)
        top = bottom = turbine
        scratch.out[count] = turbine
        count += 1
        for _ in range(int(uniform(stream) * size)):
            if nodes[top].parent < turbines and (nodes[bottom].child == NONE or uniform(stream) < 0.5):
                scratch.out[count] = top = nodes[top].parent
            elif nodes[bottom].child != NONE:
                scratch.out[count] = bottom = nodes[bottom].child
            else:
                break
            count += 1
        if ruined == strings:
            break
    change = 0.0
    for place in range(count):
        change += take_out(forest, chart, scratch.out[place])
    return count, ruined, change


def _passing(forest: Forest, chart: Chart, turbine: int, stream: Array) -> int:
    """A turbine of a string whose feeder passes near this one: no list of neighbours has those."""
    nodes, apart, found, least = forest.nodes, chart.apart, turbine, FAR_M
    substation = nodes[nodes[nodes[turbine].string].gate].parent
    gate = nodes[substation].child
    while gate != NONE:
        detour = (apart[turbine, gate] + apart[turbine, substation] - apart[gate, substation]) * uniform(stream)
        if detour < least and nodes[gate].string != nodes[turbine].string:
            found, least = gate, detour
        gate = nodes[gate].sibling
    while nodes[found].child != NONE and uniform(stream) < 0.7:
        found = nodes[found].child
    return found


def _order(count: int, draw: float, forest: Forest, chart: Chart, scratch: Scratch, stream: Array) -> None:
    """At random, or by distance from the substations: mostly the furthest first. Large turbines go before small."""
    out, keys = scratch.out, scratch.keys
    for rank in range(count):
        turbine, key = out[rank], FAR_M
        for substation in range(len(forest.demand), len(forest.nodes)):
            key = min(key, chart.apart[turbine, substation])
        key = uniform(stream) if draw < 0.45 else -key if draw < 0.85 else key
        key -= FAR_M * forest.demand[turbine] * (draw == 0.5)
        while rank > 0 and keys[rank - 1] > key:
            out[rank], keys[rank] = out[rank - 1], keys[rank - 1]
            rank -= 1
        out[rank], keys[rank] = turbine, key
