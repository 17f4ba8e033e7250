"""WAsP's resource grid (.wrg) and resource file (.rsf), whose columns have fixed widths.

A row has a name (10 characters), x and y (10 each), the ground's elevation (8), the height (5), A (5),
k (6), a power density (15) and the number of sectors (3). Each sector then has its frequency in
tenths of a percent (4), A in tenths of m/s (4) and k in hundredths (5). A .wrg has one line above them.
"""

from __future__ import annotations

import itertools
from pathlib import Path

import numpy as np

from wfo.plugin import Array, Draft, Reader, Wind, fault, hookimpl, read_text, suffix_of
from wfo_plugins.reader.frequencies import sector_shares

WIDTHS = (10, 10, 8, 5, 5, 6, 15, 3)
SECTOR_WIDTHS = (4, 4, 5)
NAME_WIDTH = 10


class WaspWrg:
    """WAsP .wrg and .rsf: Weibull sectors at points of the site."""

    name = "wasp-wrg"

    def recognises(self, path: Path) -> bool:
        return suffix_of(path) in (".wrg", ".rsf")

    def read(self, path: Path, role: str, given: Draft) -> Draft:
        lines = [(number, line) for number, line in enumerate(read_text(path).split("\n"), 1) if line.strip()]
        rows = [_row(path, *line) for line in lines[len(lines[0][1].split()) <= 5 :]]
        if not rows:
            raise fault(path, "has no points.")
        if any(not np.array_equal(row[len(WIDTHS) :], rows[0][len(WIDTHS) :]) for row in rows):
            raise fault(
                path, "has a resource that varies over the site, which wfo does not model. Keep one point's row."
            )
        frequency, a, k = rows[0][len(WIDTHS) :].reshape(-1, 3).T
        wind = Wind(
            direction_deg=np.arange(len(a)) * 360 / len(a),
            weight=sector_shares(frequency, path),
            weibull_a=a / 10,
            weibull_k=k / 100,
            height_m=float(rows[0][3]) or None,
            source=f"Wind from {path.name}: {len(a)} Weibull sectors at {rows[0][3]:g} m.",
        )
        return Draft(wind=wind)


def _row(path: Path, number: int, line: str) -> Array:
    """By the columns' widths; failing that by the spaces between them, as some programs write it."""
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
