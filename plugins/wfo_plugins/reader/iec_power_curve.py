"""A turbine in the JSON schema for power curves of IEC 61400-16, as drafted at github.com/octue/power-curve-schema.

Each operating mode has arrays of power in W and of Ct. Its parameters say what each axis of those arrays stands for.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from wfo.plugin import AIR_DENSITY, Array, Draft, Node, Reader, hookimpl, listed, warn
from wfo_plugins.reader.json_files import is_power_curve, read_json
from wfo_plugins.reader.modes import Curves, between, turbine_of

SPEED, DENSITY = "wind-speed", "air-density"


class IecPowerCurve:
    """IEC 61400-16 power curves in JSON, by operating mode and air density."""

    name = "iec-power-curve"
    takes_picks = True

    def recognises(self, path: Path) -> bool:
        return is_power_curve(path)

    def read(self, path: Path, role: str, given: Draft) -> Draft:
        root = read_json(path)
        about, section = root["turbine"], root["power_curves"]
        default = section.value.get("default_operating_mode_label")
        curves = [one for mode in section["operating_modes"] for one in _curves(mode, default)]
        if not curves:
            raise section["operating_modes"].fault("is empty")
        turbine = turbine_of(
            curves,
            given,
            path,
            name=str(about.value.get("model_name") or path.name),
            diameter_m=about["rotor_diameter"].number(),
            hub_height_m=_hub_height(about.get("available_hub_heights"), given),
        )
        return Draft(turbine=turbine)


def _hub_height(available: Node | None, given: Draft) -> float | None:
    """The first of the hub heights that the file lists; None if it gives only a range, or nothing."""
    if available is None or isinstance(available.value, dict):
        return None
    heights = np.atleast_1d(available.array()).tolist()
    if len(heights) > 1 and given.hub_height is None:
        warn(f"{available.path} has the hub heights {listed(heights)} m; the first is used. Choose with --hub-height.")
    return next(iter(heights), None)


def _curves(mode: Node, default: object) -> Iterator[Curves]:
    label = str(mode["label"].value)
    parameters = {str(one["label"].value): one for one in mode["parameters"]}
    axes = sorted(
        (name for name in parameters if "values" in parameters[name]), key=lambda name: _axis(parameters[name])
    )
    sizes = {name: len(list(parameters[name]["values"])) for name in axes}
    if SPEED not in axes:
        raise mode["parameters"].fault(f"has no values of {SPEED}")
    if others := [name for name in axes if name not in (SPEED, DENSITY) and sizes[name] > 1]:
        raise mode.fault(f"varies with {', '.join(others)}, which wfo does not model. Keep one of its curves")
    speeds, densities = parameters[SPEED]["values"].array(), _densities(parameters.get(DENSITY))
    if (np.diff(speeds) <= 0).any():
        raise parameters[SPEED].fault("must have values that rise")

    def by_density(key: str) -> Array:
        values = mode[key].array()
        if [size for size in values.shape if size > 1] != [size for size in sizes.values() if size > 1]:
            raise mode[key].fault(f"has the shape {values.shape}, but its parameters have {tuple(sizes.values())}")
        return np.moveaxis(values.reshape(tuple(sizes.values())), axes.index(SPEED), -1).reshape(-1, len(speeds))

    for density, power, ct in zip(densities, by_density("power"), by_density("thrust_coefficient"), strict=True):
        rows = np.column_stack([speeds, power, ct])
        rows = between(rows, _cut(mode, "low-cut-in", 0), _cut(mode, "high-cut-out", math.inf))
        yield Curves(label, density, rows, label == default)


def _axis(parameter: Node) -> float:
    return parameter["axis"].number() if "axis" in parameter else 0


def _densities(parameter: Node | None) -> list[float]:
    """The air densities for which a mode has curves. A density that is given as a range counts as its midpoint."""
    if parameter is None:
        return [AIR_DENSITY]
    each = parameter["values"] if "values" in parameter else [parameter.get("value") or parameter]
    found = [(one["min"].number() + one["max"].number()) / 2 if "min" in one else one.number() for one in each]
    if min(found) <= 0:
        raise parameter.fault("must be above zero")
    return found


def _cut(mode: Node, kind: str, otherwise: float) -> float:
    """The cut-in or cut-out speed. The longest averaging period is used, because a climate's speeds are means."""
    cuts = [cut for cut in mode.get("cuts") or () if cut["cut_type"].value == kind]
    longest = max(cuts, key=lambda cut: cut["period"].number() if "period" in cut else 0, default=None)
    return longest["wind_speed"].number() if longest else otherwise


@hookimpl
def wfo_reader() -> type[Reader]:
    return IecPowerCurve
