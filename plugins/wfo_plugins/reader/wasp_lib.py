"""A WAsP generalised wind climate, as the Global Wind Atlas also gives it.

After a title come the numbers of roughness classes, heights and sectors; the roughness lengths;
and the heights. Each class then has its sectors' frequencies, and for each height their A and their k.
"""

from __future__ import annotations

from pathlib import Path

import numpy as np

from wfo.plugin import Array, Draft, Reader, Wind, fault, hookimpl, read_text, suffix_of, warn
from wfo_plugins.reader.frequencies import sector_shares
from wfo_plugins.reader.wasp_text import numbers_in

WATER_M = 0.0002  # The roughness length of water, which the file writes as 0.


class WaspLib:
    """WAsP .lib: Weibull sectors by roughness and height, read at --roughness and at the hub."""

    name = "wasp-lib"

    def recognises(self, path: Path) -> bool:
        return suffix_of(path) == ".lib"

    def read(self, path: Path, role: str, given: Draft) -> Draft:
        roughnesses, heights, rows = _contents(path)
        if given.roughness is None and len(roughnesses) > 1:
            listed = ", ".join(f"{length:g}" for length in roughnesses)
            raise fault(
                path, f"has the roughness lengths {listed} m. Choose with --roughness: 0 at sea, 0.03 on open land."
            )
        roughness = roughnesses[0] if given.roughness is None else given.roughness
        logs, wanted = np.log(np.maximum(roughnesses, WATER_M)), np.log(max(roughness, WATER_M))
        if roughness < 0 or not logs.min() <= wanted <= logs.max():
            raise fault(
                path, f"has roughness lengths from {roughnesses.min():g} to {roughnesses.max():g} m, not {roughness:g}."
            )
        rows = _between(wanted, logs, rows)
        height = float(np.clip(given.hub_height_m or 100.0, heights.min(), heights.max()))
        a, k = (_between(np.log(height), np.log(heights), rows[first::2]) for first in (1, 2))
        shear = None
        if len(heights) > 1:  # The shear extrapolates to a hub outside the file's range of heights.
            pair = np.argsort(np.abs(heights - height))[:2]
            shear = float(np.diff(np.log(rows[1::2][pair] @ rows[0]))[0] / np.diff(np.log(heights[pair]))[0])
        if roughness > WATER_M:
            warn(f"{path} is a climate over flat, uniform land. The site's own hills and shelter are not in it.")
        wind = Wind(
            direction_deg=np.arange(len(a)) * 360 / len(a),
            weight=sector_shares(rows[0], path),
            weibull_a=a,
            weibull_k=k,
            height_m=height,
            shear=shear,
            source=f"Wind from {path.name}: {len(a)} Weibull sectors at {height:g} m, roughness {roughness:g} m.",
        )
        return Draft(wind=wind)


def _contents(path: Path) -> tuple[Array, Array, Array]:
    lines = [
        (number, line) for number, line in enumerate(read_text(path).split("\n"), 1) if number > 1 and line.strip()
    ]
    if len(lines) < 4:
        raise fault(path, "is too short for a WAsP .lib file.")
    classes, levels, sectors = numbers_in(path, lines[0][0], " ".join(lines[0][1].split()[:3]), (3,), least=1).astype(
        int
    )
    values = np.concatenate([numbers_in(path, *line, least=0) for line in lines[1:]])
    if len(values) != (wanted := classes + levels + classes * (1 + 2 * levels) * sectors):
        shape = f"{classes} roughness classes, {levels} heights and {sectors} sectors"
        raise fault(path, f"has {len(values)} numbers below line {lines[0][0]}, but {shape} need {wanted}.")
    roughnesses, heights, rows = np.split(values, [classes, classes + levels])
    if not heights.all() or len(set(heights)) < levels or len(set(roughnesses)) < classes:
        raise fault(path, "its heights must be above zero, and no height or roughness may be there twice.")
    return roughnesses, heights, rows.reshape(classes, 1 + 2 * levels, sectors)


def _between(place: float, places: Array, values: Array) -> Array:
    """Interpolate `values`, whose first axis runs over `places`, linearly at `place`."""
    order = np.argsort(places)
    weights = [np.interp(place, places[order], order == row) for row in range(len(places))]
    return np.tensordot(weights, values, 1)


@hookimpl
def wfo_reader() -> type[Reader]:
    return WaspLib
