"""Which cables cross, and what it may cost to lay one round the other. For compiled code."""

from __future__ import annotations

from wfo.base.arrays import Array, index
from wfo.scoring.routing.distances import STRAIGHT, Chart
from wfo.scoring.routing.forest import NONE
from wfo.scoring.routing.walls import FAR_M, span

LENGTH_SHARE = 0.02  # Of the shorter cable: no detour is quite free.
SKIP_SHARE, IN_LINE, SKIPPED_TRIED = 0.6, 1.005, 4
ALONGSIDE_M = 100.0  # A cable that strays no further than this across another is laid beside it.


def list_crossings(nodes: Array, before: Array, chart: Chart, known: Array, count: int, found: Array) -> int:
    """Fill `found` with the pairs of turbines whose cables cross, from the `count` that were `known` for `before`.

    A cable between turbines that skips a third is listed with NONE. Returns how many there are; any
    that do not fit are left out.
    """
    turbines, kept = len(chart.nearest), 0
    for pair in range(count):
        one, other = known[pair, 0], known[pair, 1]
        found[kept, 0], found[kept, 1] = one, other
        kept += nodes[one].parent == before[one].parent and (other < 0 or nodes[other].parent == before[other].parent)
    for one in range(turbines):
        head = nodes[one].parent
        if head == before[one].parent:
            continue
        # A short cable can meet only those of near turbines, and feeders.
        is_short = (
            head < turbines
            and chart.apart[one, head] <= chart.apart[one, chart.nearest[one, chart.nearest.shape[1] // 3]]
        )
        others = _list_rivals(nodes, chart, one) if is_short else turbines
        for leg in range(1 + (chart.bend[one, head] != STRAIGHT)):
            start, end = _leg(chart, one, head, leg)
            x0, y0 = chart.points[start, 0], chart.points[start, 1]
            dx, dy = chart.points[end, 0] - x0, chart.points[end, 1] - y0
            for place in range(others):
                other = index(chart.rivals[place]) if is_short else place
                above = nodes[other].parent
                for other_leg in range(1 + (len(chart.walls.corners) > 0 and chart.bend[other, above] != STRAIGHT)):
                    first, second = _leg(chart, other, above, other_leg)
                    x1, y1 = chart.points[first, 0] - x0, chart.points[first, 1] - y0
                    x2, y2 = chart.points[second, 0] - x0, chart.points[second, 1] - y0
                    turn, start_side = dx * (y2 - y1) - dy * (x2 - x1), x1 * y2 - y1 * x2
                    if ((dx * y1 - dy * x1) * (dx * y2 - dy * x2) < 0) & (start_side * (start_side - turn) < 0):
                        is_new = other < one or above == before[other].parent
                        is_real = first != end and second != end and abs(turn) > ALONGSIDE_M * span(0.0, 0.0, dx, dy)
                        if is_new and is_real and kept < len(found):
                            found[kept, 0], found[kept, 1] = one, other
                            kept += 1
        if head < turbines and kept < len(found) and _skips(chart, one, head):
            found[kept, 0], found[kept, 1] = one, NONE
            kept += 1
    return kept


def _list_rivals(nodes: Array, chart: Chart, one: int) -> int:
    count, turbines = 0, len(chart.nearest)
    for place in range(chart.nearest.shape[1]):
        chart.rivals[count] = other = chart.nearest[one, place]
        count += nodes[other].parent < turbines
    for substation in range(turbines, len(nodes)):
        gate = nodes[substation].child
        while gate != NONE:
            chart.rivals[count], gate = gate, nodes[gate].sibling
            count += 1
    return count


def _skips(chart: Chart, one: int, head: int) -> bool:
    """Strings that take every other turbine of a row shut each other in."""
    for place in range(min(SKIPPED_TRIED, chart.nearest.shape[1])):
        other = chart.nearest[one, place]
        if other != head and chart.apart[one, other] + chart.apart[other, head] < IN_LINE * chart.apart[one, head]:
            return True
    return False


def detours(nodes: Array, chart: Chart, price: Array, pairs: Array, count: int) -> float:
    """The longer cable of each pair goes round all the turbines that hang on the other."""
    cost = 0.0
    for pair in range(count):
        one, other = pairs[pair, 0], pairs[pair, 1]
        if other == NONE:
            cost += SKIP_SHARE * chart.apart[one, nodes[one].parent]
            continue
        if chart.apart[one, nodes[one].parent] < chart.apart[other, nodes[other].parent]:
            one, other = other, one
        head = nodes[one].parent
        longest, node = 0.0, other
        while True:  # Depth first.
            longest = max(longest, chart.apart[one, node] + chart.apart[node, head])
            cost += chart.is_at_edge[node] * chart.apart[other, nodes[other].parent]
            if nodes[node].child != NONE:
                node = nodes[node].child
                continue
            while node != other and nodes[node].sibling == NONE:
                node = nodes[node].parent
            if node == other:
                break
            node = nodes[node].sibling
        cost += price[nodes[one].load] * min(max(longest - chart.apart[one, head], 0.0), FAR_M / 1000)
        cost += LENGTH_SHARE * chart.apart[other, nodes[other].parent]
    return cost


def _leg(chart: Chart, node: int, head: int, leg: int) -> tuple[int, int]:
    """A cable's first or last straight piece. Between those it follows a wall."""
    if len(chart.walls.corners) == 0 or chart.bend[node, head] == STRAIGHT:
        return node, head
    return (node, int(chart.bend[node, head])) if leg == 0 else (int(chart.bend[head, node]), head)
