"""A WAsP wind turbine generator file."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from wfo.plugin import (
    AIR_DENSITY,
    Array,
    Draft,
    InputError,
    Reader,
    Turbine,
    fault,
    hookimpl,
    read_text,
    suffix_of,
    warn,
)
from wfo_plugins.reader.curves import without_standby
from wfo_plugins.reader.xml import LARGEST_BYTES, parse_xml


class WaspWtg:
    """WAsP .wtg: curves for one or more air densities, of which --air-density picks or interpolates."""

    name = "wasp-wtg"

    def recognises(self, path: Path) -> bool:
        return suffix_of(path) == ".wtg"

    def read(self, path: Path, role: str, given: Draft) -> Draft:
        root = parse_xml(read_text(path, LARGEST_BYTES), path)
        curves: dict[float, list[Array]] = {}
        for table in root.findall(".//{*}PerformanceTable"):
            curves.setdefault(_number(table, "AirDensity"), []).append(_curve(table))
        if not curves:
            raise fault(path, "has no PerformanceTable, so it is not a WAsP turbine file.")
        # Beyond the file's densities, its nearest curve is corrected as any other would be.
        density = min(max(given.air_density or AIR_DENSITY, min(curves)), max(curves))
        if given.air_density is None and len(curves) > 1:
            warn(
                f"{path} has curves for {len(curves)} air densities; {density:g} kg/m3 is used. Choose "
                "with --air-density."
            )
        speeds, power_w, ct = _at_density(curves, density, path)
        height = root.find(".//{*}Height")
        turbine = Turbine(
            name=root.get("Description") or path.name,
            speed_m_s=speeds,
            power_kw=without_standby(speeds, power_w, path) / 1000,
            ct=ct,
            diameter_m=_number(root, "RotorDiameter"),
            hub_height_m=None if height is None else _number(height, None),
            air_density=density,
        )
        return Draft(turbine=turbine)


def _number(element: Any, attribute: str | None) -> float:
    text = element.text if attribute is None else element.get(attribute)
    try:
        return float(text)
    except (TypeError, ValueError):
        place = f"<{element.tag}>" if attribute is None else f"{attribute} of <{element.tag}>"
        raise InputError(f"{place} is {'missing' if text is None else repr(text)}; it must be a number.") from None


def _curve(table: Any) -> Array:
    """Rows of speed, power and Ct, between cut-in and cut-out."""
    names = ("WindSpeed", "PowerOutput", "ThrustCoEfficient")
    rows = np.array(sorted([_number(point, name) for name in names] for point in table.findall(".//{*}DataPoint")))
    if len(rows) < 2 or not (np.diff(rows[:, 0]) > 0).all():
        raise InputError("A PerformanceTable needs at least two DataPoints, each at its own wind speed.")
    strategy = table.find("{*}StartStopStrategy")
    if strategy is None:
        return rows
    return _resampled(
        rows, np.unique(np.clip(rows[:, 0], _number(strategy, "LowSpeedCutIn"), _number(strategy, "HighSpeedCutOut")))
    )


def _resampled(rows: Array, speeds: Array) -> Array:
    return np.column_stack([speeds, *(np.interp(speeds, rows[:, 0], values, 0, 0) for values in rows.T[1:])])


def _at_density(curves: dict[float, list[Array]], density: float, path: Path) -> Array:
    below, above = max(key for key in curves if key <= density), min(key for key in curves if key >= density)
    if any(not np.array_equal(other, curves[key][0]) for key in (below, above) for other in curves[key]):
        warn(f"{path} has several operating modes for one air density; the first is used.")
    speeds = np.union1d(curves[below][0][:, 0], curves[above][0][:, 0])
    low, high = (_resampled(curves[key][0], speeds) for key in (below, above))
    return np.asarray(low + (high - low) * ((density - below) / (above - below) if above > below else 0)).T


@hookimpl
def wfo_reader() -> type[Reader]:
    return WaspWtg
