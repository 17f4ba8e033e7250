"""Laying cables one after another, each by the shortest way that touches nothing.

A cable turns only at *marks*: the corners of walls, and an octagon around each turbine. It first
tries marks that leave a reserve of room, and one that has been used moves outwards, so that the
next cable runs beside the last. A cable that is shut in may then pass on either side of any bend,
and at last through the reserve.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from wfo.base.arrays import Array, index
from wfo.compiling.cache import compiled
from wfo.scoring.routing.distances import Chart, shared_domain
from wfo.scoring.routing.walls import FAR_M, crosses, is_walled, span, squared_gap

SIDES = 8
GAP_M, LEAST_GAP_M = 5.0, 0.004  # Between cables that run side by side: where there is room, and where not.
RESERVE_GAPS = 6
MANY_MARKS = 400  # A search among more is slow, so the last resort is kept for the last.
LEGS_A_CABLE = 12
BEND = -1
X, Y, OUT_X, OUT_Y, SLACK = range(5)
STRAIGHT, ROOMY, BESIDE, TIGHT = range(4)
LEGS, NEAR_POSTS, NEAR_LEGS = range(3)


class Seabed(NamedTuple):
    posts: Array  # (posts, 3): the nodes and then anything else to keep clear of, each with its clearance.
    marks: Array  # As the walls' corners: `own_marks` roomy ones, as many tight ones, and room for passing ones.
    own_marks: int
    legs: Array  # (legs, 4): the straight pieces that are laid, each cable's in order.
    leg_nodes: Array  # (legs, 3): the node at each end or BEND, and the cable's turbine.
    gap: float
    longest_detour: float
    # What lies near the cable that is being laid, and the search among those marks.
    near_posts: Array
    near_legs: Array
    near_marks: Array
    counts: Array
    length: Array
    estimate: Array
    previous: Array


def seabed_for(chart: Chart, posts: Array, longest_detour: float) -> Seabed:
    angles = (np.arange(SIDES) + 0.5) * 2 * math.pi / SIDES
    outward = np.tile(np.column_stack([np.cos(angles), np.sin(angles)]), (len(posts), 1))
    centres, gap = posts.repeat(SIDES, axis=0), min(GAP_M, float(np.median(posts[:, 2])) / 4)
    rings = centres[:, :2] + outward * centres[:, 2:] * 1.02 / math.cos(math.pi / SIDES)
    tight = np.column_stack([rings, outward, np.full(len(rings), math.sin(math.pi / SIDES))])
    tight = np.vstack([tight, chart.walls.corners])
    legs = LEGS_A_CABLE * len(chart.nearest) + 2 * len(tight)
    roomy = tight + np.pad(tight[:, OUT_X:SLACK], ((0, 0), (0, 3))) * RESERVE_GAPS * gap
    marks = np.vstack([roomy, tight, np.tile([0.0, 0, 0, 0, 1], (2 * legs + 2, 1))])
    return Seabed(
        posts=posts,
        marks=marks,
        own_marks=len(tight),
        legs=np.zeros((legs, 4)),
        leg_nodes=np.zeros((legs, 3), np.int64),
        gap=gap,
        longest_detour=longest_detour,
        near_posts=np.zeros(len(posts), np.int64),
        near_legs=np.zeros(legs, np.int64),
        near_marks=np.zeros(len(marks), np.int64),
        counts=np.zeros(3, np.int64),
        length=np.zeros(len(marks)),
        estimate=np.zeros(len(marks)),
        previous=np.zeros(len(marks), np.int64),
    )


@compiled("the laying of cables")
def lay(seabed: Seabed, chart: Chart, parents: Array, order: Array, kept: int, lengths: Array) -> None:
    """Fill in each cable's length, which is FAR_M if it finds no way. Only the first `kept` are in others' way."""
    for place, turbine in enumerate(order):
        head = parents[turbine]
        shortest, slack, manner = float(chart.apart[turbine, head]), 0.1, index(STRAIGHT)
        while True:
            marks, is_last = _gather(seabed, turbine, head, shortest + slack, manner), slack > seabed.longest_detour
            lengths[turbine] = FAR_M
            if manner < TIGHT or marks < MANY_MARKS or is_last:
                lengths[turbine] = _search(seabed, chart, (turbine, head), marks, shortest + slack, manner)
            if lengths[turbine] < FAR_M or (is_last and manner == TIGHT):
                break
            if manner in (STRAIGHT, TIGHT):
                slack, manner = max(3 * slack, 2 * seabed.posts[turbine, 2] + 0.002 * shortest), index(ROOMY)
            else:
                manner += 1
        if lengths[turbine] < FAR_M and place < kept and not _record(seabed, turbine, head):
            lengths[turbine] = FAR_M


def _gather(seabed: Seabed, start: int, end: int, longest: float, manner: int) -> int:
    """List what can matter to a way of at most this length. Returns the number of marks, the two ends first."""
    posts, marks, counts, legs = seabed.posts, seabed.marks, seabed.counts, seabed.legs
    line = x0, y0, x1, y1 = posts[start, X], posts[start, Y], posts[end, X], posts[end, Y]
    counts[NEAR_POSTS] = counts[NEAR_LEGS] = 0
    for post in range(len(posts)):
        seabed.near_posts[counts[NEAR_POSTS]] = post
        reach = longest + 2 * (posts[post, 2] + RESERVE_GAPS * seabed.gap)
        counts[NEAR_POSTS] += _by_way_of(posts[post, X], posts[post, Y], line) < reach
    for leg in range(counts[LEGS]):
        x2, y2, x3, y3 = legs[leg, 0], legs[leg, 1], legs[leg, 2], legs[leg, 3]
        seabed.near_legs[counts[NEAR_LEGS]] = leg
        counts[NEAR_LEGS] += (
            _by_way_of((x2 + x3) / 2, (y2 + y3) / 2, line) < longest + span(x2, y2, x3, y3) + 8 * seabed.gap
        )
    free, count = 2 * seabed.own_marks, 2
    marks[free, X], marks[free, Y], marks[free + 1, X], marks[free + 1, Y] = x1, y1, x0, y0
    seabed.near_marks[0], seabed.near_marks[1] = free, free + 1
    for mark in range(seabed.own_marks * ((manner > STRAIGHT) + (manner == TIGHT))):
        seabed.near_marks[count] = mark
        count += _by_way_of(marks[mark, X], marks[mark, Y], line) < longest
    for place in range(counts[NEAR_LEGS] * (manner >= BESIDE)):
        leg = seabed.near_legs[place]
        if seabed.leg_nodes[leg, 1] == BEND and _by_way_of(legs[leg, 2], legs[leg, 3], line) < longest:
            free += 2
            _mark_beside(seabed, leg, free)
            seabed.near_marks[count], seabed.near_marks[count + 1] = free, free + 1
            count += 2
    return count


def _by_way_of(x: float, y: float, line: tuple[float, float, float, float]) -> float:
    return span(line[0], line[1], x, y) + span(x, y, line[2], line[3])


def _mark_beside(seabed: Seabed, leg: int, mark: int) -> None:
    """A mark on each side of the bend at a leg's end: two gaps off, or half way to whatever is nearer."""
    before, after = seabed.legs[leg], seabed.legs[leg + 1]
    x, y = after[0], after[1]
    first, second = span(before[0], before[1], x, y) + 1e-9, span(x, y, after[2], after[3]) + 1e-9
    left_x = (before[1] - y) / first + (y - after[3]) / second
    left_y = (x - before[0]) / first + (after[2] - x) / second
    size = span(0.0, 0.0, left_x, left_y) + 1e-9
    for side in range(2):
        out_x, out_y, room = (1 - 2 * side) * left_x / size, (1 - 2 * side) * left_y / size, 4 * seabed.gap
        for place in range(seabed.counts[NEAR_POSTS]):
            post = seabed.posts[seabed.near_posts[place]]
            if (post[X] - x) * out_x + (post[Y] - y) * out_y > 0:
                room = min(room, span(x, y, post[X], post[Y]) * math.cos(math.pi / SIDES) - post[2])
        for place in range(seabed.counts[NEAR_LEGS]):
            other = seabed.legs[seabed.near_legs[place]]
            is_own = 0 <= seabed.near_legs[place] - leg <= 1
            while (
                not is_own
                and room > LEAST_GAP_M
                and crosses(x, y, x + room * out_x, y + room * out_y, other[0], other[1], other[2], other[3])
            ):
                room *= 0.7
        seabed.marks[mark + side, X] = x + max(room, 0.0) / 2 * out_x
        seabed.marks[mark + side, Y] = y + max(room, 0.0) / 2 * out_y


def _search(seabed: Seabed, chart: Chart, own: tuple[int, int], count: int, longest: float, manner: int) -> float:
    """A* from the cable's end, at place 0, back to its start, at place 1. A place that is done has no estimate."""
    marks, near, length, estimate = seabed.marks, seabed.near_marks, seabed.length, seabed.estimate
    runs, short = chart.walls.runs[shared_domain(chart, own[0], own[1])], 3 * seabed.posts[own[0], 2]
    gap = seabed.gap if manner <= ROOMY else LEAST_GAP_M
    room = (RESERVE_GAPS - 1) * gap if manner == ROOMY else 0.2 * gap
    for place in range(count):
        length[place] = FAR_M
        estimate[place] = span(marks[near[place], X], marks[near[place], Y], marks[near[1], X], marks[near[1], Y])
    length[0], at = 0.0, 0
    while at != 1:
        one, following, least = marks[near[at]], -1, FAR_M
        estimate[at] = math.inf
        for place in range(1, count):
            if estimate[place] == math.inf:
                continue
            other = marks[near[place]]
            step = span(one[X], one[Y], other[X], other[Y])
            if length[at] + step < length[place] - 1e-6 and length[at] + step + estimate[place] <= min(
                longest, length[1]
            ):
                # A shortest way only brushes what it turns at.
                dx, dy = other[X] - one[X], other[Y] - one[Y]
                brushes = abs(dx * one[OUT_X] + dy * one[OUT_Y]) <= (one[SLACK] + 0.05) * step
                brushes &= abs(dx * other[OUT_X] + dy * other[OUT_Y]) <= (other[SLACK] + 0.05) * step
                ends = (own[1] if at == 0 else BEND, own[0] if place == 1 else BEND)
                leg = (one[X], one[Y], other[X], other[Y])
                if (
                    (brushes or step < short)
                    and _is_clear(seabed, leg, ends, own, room, gap)
                    and not is_walled(chart.walls, runs[1], runs[2], leg[0], leg[1], leg[2], leg[3])
                ):
                    length[place], seabed.previous[place] = length[at] + step, at
            if length[place] + estimate[place] < least:
                following, least = place, length[place] + estimate[place]
        if following < 0:
            return FAR_M
        at = following
    return float(length[1])


def _is_clear(
    seabed: Seabed,
    leg: tuple[float, float, float, float],
    ends: tuple[int, int],
    own: tuple[int, int],
    room: float,
    gap: float,
) -> bool:
    """`ends` are the nodes at this leg's ends, and `own` those at its cable's."""
    (x0, y0, x1, y1), near = leg, seabed.near_legs
    for place in range(seabed.counts[NEAR_LEGS]):
        laid, nodes = seabed.legs[near[place]], seabed.leg_nodes[near[place]]
        if crosses(x0, y0, x1, y1, laid[0], laid[1], laid[2], laid[3]):
            meets = nodes[0] != BEND and (nodes[0] == ends[0] or nodes[0] == ends[1])
            if not (meets or (nodes[1] != BEND and (nodes[1] == ends[0] or nodes[1] == ends[1]))):
                near[place], near[place // 4] = near[place // 4], near[place]  # It will be in the way again.
                return False
    for place in range(seabed.counts[NEAR_POSTS]):
        post = seabed.near_posts[place]
        clearance = seabed.gap if (post == own[0]) | (post == own[1]) else seabed.posts[post, 2] + room
        is_own_end = (post == ends[0]) | (post == ends[1])
        if not is_own_end and squared_gap(seabed.posts[post, X], seabed.posts[post, Y], x0, y0, x1, y1) < clearance**2:
            return False
    for place in range(seabed.counts[NEAR_LEGS]):
        laid, nodes = seabed.legs[near[place]], seabed.leg_nodes[near[place]]
        for side in range(2):
            if nodes[side] == BEND and squared_gap(laid[2 * side], laid[2 * side + 1], x0, y0, x1, y1) < gap**2:
                return False
            x, y = (x1, y1) if side else (x0, y0)
            if ends[side] == BEND and squared_gap(x, y, laid[0], laid[1], laid[2], laid[3]) < gap**2:
                return False
    return True


def _record(seabed: Seabed, start: int, end: int) -> bool:
    """False if there is no room for more legs."""
    at, count = 1, seabed.counts[LEGS]
    while at != 0:
        if count == len(seabed.legs):
            return False
        one, other = seabed.marks[seabed.near_marks[at]], seabed.marks[seabed.near_marks[seabed.previous[at]]]
        leg, nodes = seabed.legs[count], seabed.leg_nodes[count]
        leg[0], leg[1], leg[2], leg[3] = one[X], one[Y], other[X], other[Y]
        nodes[0], nodes[1], nodes[2] = start if at == 1 else BEND, end if seabed.previous[at] == 0 else BEND, start
        one[X] += 2 * seabed.gap * one[OUT_X]
        one[Y] += 2 * seabed.gap * one[OUT_Y]
        at, count = seabed.previous[at], count + 1
    seabed.counts[LEGS] = count
    return True
