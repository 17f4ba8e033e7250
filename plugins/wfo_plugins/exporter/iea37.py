"""A design as IEA Wind Task 37 case files."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from wfo.plugin import Design, Turbine, hookimpl, warn
from wfo_plugins.exporter.yaml_parts import rated_speeds, wind_grid, yaml_text


class Iea37:
    """The benchmark's layout, turbine and wind rose files: as in case study 1 for one wind speed, else as in 3."""

    name = "iea37"
    suffix = ".iea37.yaml"

    def files(self, design: Design, name: str) -> dict[str, str]:
        directions, speeds, weight, turbulence = wind_grid(design)
        is_first, turbine = len(speeds) == 1, design.case.turbine
        turbine_name, rose_name = (f"{Path(name).stem}-{part}.yaml" for part in ("turbine", "windrose"))
        energy = {"annual_energy_production": {"default": round(design.figures["aep_gwh"] * 1000, 2), "units": "MWh"}}
        frequency, level = weight.sum(axis=1), {"default": float(np.average(turbulence, weights=weight))}
        inflow: dict[str, Any] = {"direction": {"bins": directions, "units": "deg"}}
        rose = {"properties": {"items": [{"$ref": rose_name}]}}
        if is_first:
            plant = {"layout": {"items": [{"$ref": "#/definitions/position"}, {"$ref": turbine_name}]}}
            positions: Any = {"xc": design.layout[:, 0], "yc": design.layout[:, 1]}
            energy["wind_resource_selection"] = rose
            inflow |= {"speed": {"default": speeds[0]}, "probability": {"default": frequency}, "ti": level}
        else:
            plant, positions = {"turbine": {"items": [{"$ref": turbine_name}]}}, design.layout
            energy["wind_resource"] = rose
            inflow["direction"]["frequency"] = frequency
            inflow["speed"] = {"bins": speeds, "frequency": (weight / np.maximum(frequency, 1e-300)[:, None]).round(12)}
            inflow["turbulence_intenstiy"] = level  # The benchmark's own spelling.
        layout = {
            "wind_plant": {"properties": plant},
            "position": {"items": positions, "units": "m"},
            "plant_energy": {"properties": energy},
        }
        parts = {name: layout, rose_name: {"wind_inflow": {"properties": inflow}}}
        if turbine.cubic:
            parts[turbine_name] = _turbine(turbine, is_first)
        else:
            warn(
                f"The IEA37 format cannot hold a measured power curve, so {turbine_name} is not written. "
                "The layout file reads back with --layout."
            )
        return {
            file: yaml_text({"title": design.title, "definitions": definitions}) for file, definitions in parts.items()
        }


def _turbine(turbine: Turbine, is_first: bool) -> dict[str, Any]:
    speeds = zip(("cut_in", "rated", "cut_out"), rated_speeds(turbine), strict=True)
    parts: dict[str, Any] = {
        "rotor": {"radius": {"default": turbine.diameter_m / 2}, "diameter": {"default": turbine.diameter_m}},
        "hub": {"height": {"default": turbine.hub_height_m or turbine.diameter_m}},
        "operating_mode": {f"{name}_wind_speed": {"default": speed} for name, speed in speeds},
    }
    rating = {"maximum": turbine.rating_kw * 1000, "units": "W"}
    if not is_first:
        return parts | {"wind_turbine": {"rated_power": rating}}
    return {key: {"properties": value} for key, value in (parts | {"wind_turbine_lookup": {"power": rating}}).items()}


@hookimpl
def wfo_exporter() -> type:
    return Iea37
