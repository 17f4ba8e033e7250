"""A design as IEA Wind Task 37 case files."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from wfo.plugin import Array, Design, Exporter, InputError, Turbine, hookimpl, warn
from wfo_plugins.exporter.yaml_parts import rated_speeds, warn_of_omissions, wind_grid, yaml_text


class Iea37:
    """IEA Task 37 layout, turbine and wind rose files, as the benchmark's calculators and PyWake read them."""

    name = "iea37"
    suffix = ".iea37.yaml"

    def files(self, design: Design, name: str) -> dict[str, str]:
        if design.case.is_mixed or design.case.wind.resource is not None:
            raise InputError("IEA Task 37's files hold one turbine type in one wind. Use --format windio.")
        warn_of_omissions(design)
        turbine, stem = design.case.turbine, Path(name).stem
        turbine_name, rose_name = f"{stem}-turbine.yaml", f"{stem}-windrose.yaml"
        inflow = _inflow(design)
        # Case studies 3 and 4, with their many speeds, list positions in pairs, which PyWake does not read.
        in_pairs = turbine.cubic and "bins" in inflow["speed"]
        parts = {name: _layout(design, inflow["direction"]["bins"], turbine_name, rose_name, in_pairs)}
        parts[rose_name] = {"wind_inflow": {"properties": inflow}}
        if in_pairs:
            columns = {"items": {"xc": design.layout[:, 0], "yc": design.layout[:, 1]}, "units": "m"}
            parts[f"{stem}-pywake.yaml"] = parts[name] | {"position": columns}
        if "bins" in inflow["speed"]:
            warn(f"PyWake reads only one wind speed from {rose_name}. To give it the whole rose, export as windio.")
        if turbine.cubic:
            parts[turbine_name] = _turbine(turbine)
        else:
            warn(
                f"The IEA37 format cannot hold a measured power curve, so {turbine_name} is not written. "
                "The layout file reads back with --layout."
            )
        return {
            file: yaml_text({"title": design.title, "definitions": definitions}) for file, definitions in parts.items()
        }


def _layout(design: Design, directions: Array, turbine_name: str, rose_name: str, in_pairs: bool) -> dict[str, Any]:
    states = design.case.rose()
    binned = [design.power_mw_under(states.take(states.direction_deg == one)) * 8760 for one in directions]
    # The format knows no modes or curtailment, so with those its total is that of the bins.
    total_mwh = sum(binned) if design.case.operation or design.case.has_modes else design.figures["aep_gwh"] * 1000
    energy = {"default": round(total_mwh, 2), "binned": np.round(binned, 2), "units": "MWh"}
    rose = {"properties": {"items": [{"$ref": rose_name}]}}
    positions: Any = design.layout if in_pairs else {"xc": design.layout[:, 0], "yc": design.layout[:, 1]}
    plant = {"layout": {"items": [{"$ref": "#/definitions/position"}, {"$ref": turbine_name}]}}
    if in_pairs:
        plant = {"turbine": {"items": [{"$ref": turbine_name}]}}
    resource = "wind_resource" if in_pairs else "wind_resource_selection"
    return {
        "wind_plant": {"properties": plant},
        "position": {"items": positions, "units": "m"},
        "plant_energy": {"properties": {"annual_energy_production": energy, resource: rose}},
    }


def _inflow(design: Design) -> dict[str, Any]:
    """The wind rose under the keys of case study 1 and, if it has several speeds, those of studies 3 and 4 too."""
    directions, speeds, weight, turbulence = wind_grid(design)
    frequency, level = weight.sum(axis=1), {"default": float(np.average(turbulence, weights=weight))}
    inflow: dict[str, Any] = {
        "direction": {"bins": directions, "units": "deg"},
        "speed": {"default": speeds[0]},
        "probability": {"default": frequency},
        "ti": level,
    }
    if len(speeds) > 1:
        turbine = design.case.turbine
        mean_kw = design.case.rose().lone_power_kw(turbine) / frequency.sum()
        inflow["direction"]["frequency"] = frequency
        inflow["speed"] = {
            "default": turbine.speed_for(np.array([mean_kw]))[0],
            "bins": speeds,
            "frequency": (weight / np.maximum(frequency, 1e-300)[:, None]).round(12),
        }
        inflow["turbulence_intenstiy"] = level  # The benchmark's own spelling.
    return inflow


def _turbine(turbine: Turbine) -> dict[str, Any]:
    """The turbine, with each value written twice: under `properties` for case study 1, and directly for 3 and 4."""
    speeds = zip(("cut_in", "rated", "cut_out"), rated_speeds(turbine), strict=True)
    parts: dict[str, Any] = {
        "rotor": {"radius": {"default": turbine.diameter_m / 2}, "diameter": {"default": turbine.diameter_m}},
        "hub": {"height": {"default": turbine.hub_height_m or turbine.diameter_m}},
        "operating_mode": {f"{name}_wind_speed": {"default": speed} for name, speed in speeds},
    }
    parts = {key: {**values, "properties": values} for key, values in parts.items()}
    parts["operating_mode"]["properties"]["power_curve"] = {"items": {"items": "cubic from cut-in to rated speed"}}
    rating = {"maximum": turbine.rating_kw * 1000, "units": "W"}
    return parts | {
        "wind_turbine": {"id": {"description": turbine.name}, "rated_power": rating},
        "wind_turbine_lookup": {"properties": {"power": rating}},
    }


@hookimpl
def wfo_exporter() -> type[Exporter]:
    return Iea37
