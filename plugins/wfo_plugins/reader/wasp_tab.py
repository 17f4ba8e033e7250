"""A WAsP observed wind climate.

Line 1 is a title; 2 has latitude, longitude and height; 3 has the number of sectors, a speed
factor and a direction offset; 4 has the sectors' frequencies. Each further line has a speed bin's
upper limit and its frequency within each sector.
"""

from __future__ import annotations

from pathlib import Path

import numpy as np

from wfo.plugin import Draft, Reader, Wind, fault, hookimpl, read_text, suffix_of, warn
from wfo_plugins.reader.wasp_text import numbers_in


class WaspTab:
    """WAsP .tab: a histogram of speeds by sector, with its height, speed factor and direction offset."""

    name = "wasp-tab"

    def recognises(self, path: Path) -> bool:
        return suffix_of(path) == ".tab"

    def read(self, path: Path, role: str, given: Draft) -> Draft:
        text = read_text(path)
        if text.lstrip().lower().startswith("!table"):
            raise fault(path, "is a MapInfo table, which wfo does not read. Convert it with: ogr2ogr site.gpkg FILE")
        lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if number > 1 and line.strip()]
        if len(lines) < 4:
            raise fault(path, "is too short for a WAsP .tab file: it needs four lines of heading, then the speed bins.")
        height = numbers_in(path, *lines[0], (3,))[2]
        count, factor, offset, *kind = numbers_in(path, *lines[1], (3, 4))
        if not (count.is_integer() and 1 <= count <= 360 and factor > 0) or any(kind):
            raise fault(
                path,
                "must give the number of sectors, a positive speed factor and the direction offset, and "
                "nothing else but 0.",
                lines[1][0],
            )
        sectors = int(count)
        shares, *bins = (
            numbers_in(path, *line, (sectors + (place > 0),), least=0) for place, line in enumerate(lines[2:])
        )
        limits, counts = np.array(bins)[:, 0], np.array(bins)[:, 1:]
        if len(falling := np.flatnonzero(np.diff(limits) <= 0)):
            raise fault(path, "the speed bins' upper limits must rise.", lines[4 + falling[0]][0])
        totals = counts.sum(axis=0)
        if not shares.any() or (shares[totals == 0] > 0).any():
            raise fault(path, "a sector has a frequency but no speeds, or no sector has a frequency.", lines[2][0])
        if np.ptp(totals[totals > 0]) > 0.02 * totals.max() and totals.max() <= 1010:
            warn(
                f"{path}: the sectors' columns do not all sum to 1000, so each is scaled to its frequency. "
                "Is the file cut short?"
            )
        speeds = factor * (limits + np.append(0, limits[:-1])) / 2
        weight = (counts / np.maximum(totals, 1e-300) * shares / shares.sum()).T
        at_height = f" at {height:g} m" if height > 0 else ""
        wind = Wind(
            direction_deg=(offset + np.arange(sectors) * 360 / sectors).repeat(len(speeds)),
            speed_m_s=np.tile(speeds, sectors),
            weight=weight.ravel(),
            sectors=True,
            height_m=float(height) if height > 0 else None,
            source=f"Wind from {path.name}: {sectors} sectors of {len(speeds)} speed bins{at_height}.",
        )
        return Draft(wind=wind)


@hookimpl
def wfo_reader() -> type[Reader]:
    return WaspTab
