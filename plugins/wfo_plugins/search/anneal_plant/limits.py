"""Keeping a moved turbine within all of a site's limits. `pushed_within_limits` and `cell_at` are for compiled code.

Unlike `wfo.plugin.moves`, this also keeps an elliptical spacing, counts by zone, a pattern and --max-move. Their
plugins could only refuse a move. Pushing it back lets turbines slide along a limit, where the best farms stand.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from wfo.plugin import Array, Ground, Problem, edges_of, is_allowed, lies_east, moves, onto_edge

MARGIN_M = 1e-3  # Layouts are written to the millimetre.
MOST_PUSHES = 3  # Enough to slide into a corner between two limits.
FREE, ROWS, GRID = range(3)
ZONE, DOMAIN, GROUP = range(3)


class Cells(NamedTuple):
    """The polygons into which zones and exclusions cut the site. Empty if the site is all one piece."""

    edges: Array
    first_edge: Array
    # (cells, 3): each cell's ZONE; its DOMAIN, the part of the site that holds it; and its GROUP of substations.
    labels: Array


class Limits(NamedTuple):
    ground: Ground
    squeeze: Array  # See `Site.squeeze`.
    cells: Cells
    counts_zones: bool
    anchors: Array  # Each turbine's original place, from which `max_move` is measured.
    max_move: float
    pattern: int
    substation_room: float


def limits_of(problem: Problem) -> Limits:
    site = problem.case.site
    return Limits(
        ground=problem.ground,
        squeeze=np.ascontiguousarray(site.squeeze),
        cells=_cells(problem),
        counts_zones=bool(site.zones.counts),
        anchors=site.anchors,
        max_move=(site.max_move_m or math.inf) - MARGIN_M,
        pattern=FREE if site.pattern is None else ROWS if site.pattern.kind == "rows" else GRID,
        substation_room=problem.substation_room_m,
    )


def _cells(problem: Problem) -> Cells:
    import shapely

    site, router = problem.case.site, problem.router
    zones = site.zones.polygons if site.zones.counts or router.by_zone else ()
    pieces = [zone.intersection(part) for zone in zones for part in router.parts] or list(zones or router.parts)
    pieces = [piece.buffer(0) for piece in pieces if piece.area > 1]
    if len(pieces) < 2:
        return Cells(np.zeros((0, 4)), np.zeros(1, np.int64), np.zeros((1, 3), np.int64))
    edges = [edges_of(piece) for piece in pieces]
    inside = shapely.get_coordinates(shapely.point_on_surface(pieces))
    labels = np.column_stack([site.zones.of(inside), router.domains(inside), router.groups(inside)])
    return Cells(np.vstack(edges), np.cumsum([0, *map(len, edges)]), labels.astype(np.int64))


def cell_at(cells: Cells, x: float, y: float) -> int:
    """The cell that holds a place, or -1 if none does."""
    for cell in range(len(cells.first_edge) - 1):
        inside = False
        for edge in range(cells.first_edge[cell], cells.first_edge[cell + 1]):
            inside ^= lies_east(cells.edges[edge], x, y)
        if inside:
            return cell
    return -1 if len(cells.edges) else 0


def pushed_within_limits(
    layout: Array, turbine: int, x: float, y: float, limits: Limits, frame: Array, substations: Array
) -> tuple[float, float]:
    """Push a proposed place back within the limits that it breaks. Returns NaN if a few pushes do not do it.

    A pattern's `frame` is a node of its lattice, a step along a row, and a step to the next row.
    """
    ground, squeeze = limits.ground, limits.squeeze
    for _ in range(MOST_PUSHES):
        if limits.pattern != FREE:
            x, y = _snapped(x, y, frame, limits.pattern == GRID)
        if len(limits.anchors):
            east, north = x - limits.anchors[turbine, 0], y - limits.anchors[turbine, 1]
            inward = min(limits.max_move / math.sqrt(east**2 + north**2 + 1e-12), 1.0) - 1
            x, y = x + inward * east, y + inward * north
        if not is_allowed(ground, x, y):
            x, y = onto_edge(ground, x, y)
            continue
        nearest, least = turbine, ground.spacing**2
        for other in range(len(layout)):
            east, north = x - layout[other, 0], y - layout[other, 1]
            along, across = east * squeeze[0, 0] + north * squeeze[1, 0], east * squeeze[0, 1] + north * squeeze[1, 1]
            squared = along**2 + across**2
            if squared < least and other != turbine:
                nearest, least = other, squared
        if nearest == turbine:
            is_clear = True
            for place in range(len(substations)):
                east, north = x - substations[place, 0], y - substations[place, 1]
                is_clear &= east**2 + north**2 >= limits.substation_room**2
            return (x, y) if is_clear else (math.nan, math.nan)
        push = ground.spacing * moves.CLEARANCE / math.sqrt(least + 1e-12)
        x = layout[nearest, 0] + push * (x - layout[nearest, 0])
        y = layout[nearest, 1] + push * (y - layout[nearest, 1])
    return math.nan, math.nan


def _snapped(x: float, y: float, frame: Array, along_too: bool) -> tuple[float, float]:
    """The place moved onto the nearest row, and with `along_too` onto the nearest node of that row."""
    east, north = x - frame[0, 0], y - frame[0, 1]
    area = frame[1, 0] * frame[2, 1] - frame[1, 1] * frame[2, 0]
    rows = (frame[1, 0] * north - frame[1, 1] * east) / area
    whole_rows = math.floor(rows + 0.5)
    east, north = east - whole_rows * frame[2, 0], north - whole_rows * frame[2, 1]
    along = (east * frame[1, 0] + north * frame[1, 1]) / (frame[1, 0] ** 2 + frame[1, 1] ** 2)
    along = float(math.floor(along + 0.5)) if along_too else along
    x = frame[0, 0] + along * frame[1, 0] + whole_rows * frame[2, 0]
    y = frame[0, 1] + along * frame[1, 1] + whole_rows * frame[2, 1]
    return x, y
