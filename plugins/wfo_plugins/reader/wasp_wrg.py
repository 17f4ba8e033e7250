"""WAsP's resource grid (.wrg) and resource file (.rsf), whose columns have fixed widths.

A row has a name (10 characters), x and y (10 each), the ground's elevation (8), the height (5), A (5),
k (6), a power density (15) and the number of sectors (3). Each sector then has its frequency in
tenths of a percent (4), A in tenths of m/s (4) and k in hundredths (5). A .wrg has one line above them.
"""

from __future__ import annotations

import itertools
from pathlib import Path
from typing import Any

import numpy as np

from wfo.plugin import Array, Draft, Reader, Resource, Wind, account, fault, hookimpl, read_text, suffix_of, warn
from wfo_plugins.reader.frequencies import sector_shares

WIDTHS = (10, 10, 8, 5, 5, 6, 15, 3)
SECTOR_WIDTHS = (4, 4, 5)
NAME_WIDTH = 10
HEIGHT, SECTORS = 3, 7
# In a grid with more points than this, only those within MARGIN_M of the site are parsed.
MANY_POINTS = 100_000
MARGIN_M = 2000.0


class WaspWrg:
    """WAsP .wrg and .rsf: Weibull sectors at points of the site."""

    name = "wasp-wrg"

    def recognises(self, path: Path) -> bool:
        return suffix_of(path) in (".wrg", ".rsf")

    def read(self, path: Path, role: str, given: Draft) -> Draft:
        lines = [(number, line) for number, line in enumerate(read_text(path).split("\n"), 1) if line.strip()]
        header = lines.pop(0)[1].split() if lines and len(lines[0][1].split()) <= 5 else []
        _check_count(path, header, len(lines))
        lines = _near_the_site(lines, given)
        rows = [_row(path, *line) for line in lines]
        if not rows:
            raise fault(path, "has no points.")
        for (number, _), row in zip(lines, rows, strict=True):
            if len(row) != len(rows[0]):
                raise fault(path, f"has {row[SECTORS]:g} sectors here, but {rows[0][SECTORS]:g} above.", number)
        table = _at_one_height(np.array(rows), given.hub_height_m, path)
        has_wind = (table[:, len(WIDTHS) :] > 0).any(axis=1)  # Points with no data are zero or negative.
        account().leave_out(int((~has_wind).sum()), "point", "no data")
        table = table[has_wind]
        if not len(table):
            raise fault(path, "has no point with any wind.")
        frequency, a, k = table[:, len(WIDTHS) :].reshape(len(table), -1, 3).transpose(2, 0, 1)
        # A sector in which the wind never blows may have zero for A and k, so it is given valid stand-ins.
        a, k = np.where(frequency == 0, [np.maximum(a, 1), np.where(k == 0, 200, k)], [a, k])
        if (odd := np.abs(frequency.sum(axis=1) / np.median(frequency.sum(axis=1)) - 1) > 0.1).any():
            x, y = table[odd.argmax(), :2]
            raise fault(path, f"its frequencies at ({x:.10g}, {y:.10g}) sum to {frequency[odd][0].sum() / 10:g} %.")
        shares, height = sector_shares(frequency.mean(axis=0), path), float(table[:, HEIGHT].mean())
        sectors: dict[str, Any] = {"direction_deg": np.arange(len(shares)) * 360 / len(shares)}
        source = f"Wind from {path.name}: {len(shares)} Weibull sectors at {height:g} m"
        heights = table[:, HEIGHT] if np.ptp(table[:, HEIGHT]) and table[:, HEIGHT].min() > 0 else None
        if heights is not None:
            source = source.replace(f"{height:g} m", f"{heights.min():g} to {heights.max():g} m")
        elif (table[:, len(WIDTHS) :] == table[0, len(WIDTHS) :]).all():
            sectors |= {"weight": shares, "weibull_a": a[0] / 10, "weibull_k": k[0] / 100}
            return Draft(wind=Wind(**sectors, height_m=height or None, source=f"{source}."))
        sectors |= {"weight": frequency / frequency.sum(axis=1)[:, None], "weibull_a": a / 10, "weibull_k": k / 100}
        resource = Resource(points=table[:, :2], name=path.name, heights_m=heights, **sectors)
        source += f", at each of {len(table):,} points."
        return Draft(wind=Wind.from_resource(resource, height_m=height or None, source=source))


def _check_count(path: Path, header: list[str], points: int) -> None:
    if len(header) == 5 and all(map(str.isdecimal, header[:2])) and (nodes := int(header[0]) * int(header[1])) > points:
        warn(f"{path}: its first line promises {nodes:,} points, but it has {points:,}. Is it cut short?")


def _near_the_site(lines: list[tuple[int, str]], given: Draft) -> list[tuple[int, str]]:
    """Keep only the lines of a large grid whose points lie near the site. x and y are read from their fixed columns."""
    if len(lines) <= MANY_POINTS or (window := given.site_in(None, MARGIN_M)) is None:
        return lines
    try:
        x, y = (np.array([line[start : start + 10] for _, line in lines], float) for start in (10, 20))
    except ValueError:
        return lines
    west, south, east, north = window.bounds
    near = np.flatnonzero((west <= x) & (x <= east) & (south <= y) & (y <= north))
    # The grid is coarse or misses the site, so all of it is kept. A later check reports a miss more clearly.
    if len(near) < 100:
        return lines
    account().leave_out(len(lines) - len(near), "row", "away from the site")
    return [lines[row] for row in near]


def _at_one_height(table: Array, hub_m: float | None, path: Path) -> Array:
    heights = np.unique(table[:, HEIGHT])
    if len(heights) == 1 or len(np.unique(table[:, :2], axis=0)) == len(table):
        return table
    nearest = heights[np.abs(heights - (hub_m or 1000)).argmin()]
    warn(f"{path} has several heights; the one nearest the hub, {nearest:g} m, is read.")
    account().leave_out(int((table[:, HEIGHT] != nearest).sum()), "row", "at another height")
    return np.asarray(table[table[:, HEIGHT] == nearest])


def _row(path: Path, number: int, line: str) -> Array:
    """The numbers in one line, split by the fixed column widths, or else by spaces, as some programs write them."""
    sectors = max(len(line.rstrip()) - NAME_WIDTH - sum(WIDTHS), 0) // sum(SECTOR_WIDTHS)
    edges = list(itertools.accumulate((NAME_WIDTH, *WIDTHS, *SECTOR_WIDTHS * sectors)))
    by_width = [line[start:end] for start, end in itertools.pairwise(edges)] * (edges[-1] == len(line.rstrip()))
    for cells in (by_width, line.split(), line.split()[1:], line[NAME_WIDTH:].split()):
        try:
            values = np.array(cells, float)
        except ValueError:
            continue
        if len(values) > len(WIDTHS) and len(values) == len(WIDTHS) + 3 * values[len(WIDTHS) - 1]:
            return values
    raise fault(path, "is not a row of a WAsP resource file: a name, 8 numbers, and 3 more for each sector.", number)


@hookimpl
def wfo_reader() -> type[Reader]:
    return WaspWrg
