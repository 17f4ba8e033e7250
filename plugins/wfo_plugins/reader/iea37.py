"""The files of the IEA Wind Task 37 case studies. Studies 1 and 2 use one set of YAML keys, and 3 and 4 another."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import attrs
import numpy as np

from wfo.plugin import Draft, Node, Reader, Shape, Turbine, Wind, hookimpl, read_yaml, warn, yaml_keys
from wfo_plugins.case.iea37 import RADIUS_M, RULES, benchmark_turbine, circle_for
from wfo_plugins.reader.frequencies import state_shares


class Iea37:
    """The files of IEA Task 37 case studies 1 to 4: layout, turbine, wind rose and boundary."""

    name = "iea37"

    def recognises(self, path: Path) -> bool:
        keys = yaml_keys(path)
        return "definitions" in keys or ("boundaries" in keys and not keys & {"name", "energy_resource"})

    def read(self, path: Path, role: str, given: Draft) -> Draft:
        root = read_yaml(path)
        if "boundaries" in root:
            return Draft(boundary=Shape.of_polygons([[ring.array()] for ring in root["boundaries"]], source=str(path)))
        parts = root["definitions"]
        if "wind_inflow" in parts:
            return Draft(wind=_wind(parts["wind_inflow"]["properties"]))
        if "position" not in parts:
            return Draft(turbine=_turbine(parts))
        items = parts["position"]["items"]
        layout = Shape.of_points(items.columns("xc", "yc") if "xc" in items else items.array(), source=str(path))
        if role == "layout":
            return Draft(layout=layout)
        # Case study 1 gives its circular boundaries only in its description, so they are inferred from the layout.
        count = len(layout.points)
        in_circle = "xc" in items and count in RADIUS_M and np.hypot(*layout.points.T).max() < 1.05 * RADIUS_M[count]
        if not in_circle and given.boundary is None and role == "case":
            warn(f"{path} names no boundary. The benchmark's is in a file of its own: add it with --boundary.")
        turbine, wind = (_reference(parts[key]) for key in ("wind_plant", "plant_energy"))
        draft = attrs.evolve(
            RULES,
            layout=layout,
            turbine=turbine,
            wind=wind,
            boundary=circle_for(count) if in_circle else None,
            north=None if given.wind else "grid",
        )
        if role in ("turbine", "wind"):
            return (
                self.read(turbine if role == "turbine" else wind, role, given)
                if path not in (turbine, wind)
                else Draft()
            )
        return draft


def _reference(node: Node) -> Path:
    """The YAML file that a part of the case refers to."""

    def names(node: Node) -> Iterator[str]:
        if "$ref" in node:
            yield str(node["$ref"].value)
        elif isinstance(node.value, (dict, list)):
            for child in node:
                yield from names(child)

    for name in names(node):
        if name.lower().endswith((".yaml", ".yml")):
            return node.path.parent / name
    raise node.fault("refers to no YAML file. Read the layout alone with --layout")


def _turbine(parts: Node) -> Turbine:
    rotor, hub, mode = (parts[key].get("properties") or parts[key] for key in ("rotor", "hub", "operating_mode"))
    rating = parts.get("wind_turbine_lookup", "properties", "power") or parts["wind_turbine"]["rated_power"]
    cut_in, rated, cut_out = (mode[f"{name}_wind_speed"]["default"].number() for name in ("cut_in", "rated", "cut_out"))
    diameter = 2 * rotor["radius"]["default"].number()
    return benchmark_turbine(
        parts.path.stem,
        rating["maximum"].number() / 1000,
        (cut_in, rated, cut_out),
        diameter,
        hub["height"]["default"].number(),
    )


def _wind(inflow: Node) -> Wind:
    directions = inflow["direction"]["bins"].array()
    if "bins" not in inflow["speed"]:
        speeds, shares = np.array([inflow["speed"]["default"].number()]), np.ones((directions.size, 1))
        frequency = inflow["probability"]["default"].array()
    else:
        speeds, shares = inflow["speed"]["bins"].array(), inflow["speed"]["frequency"].array()
        frequency = inflow["direction"]["frequency"].array()
    if frequency.shape != (directions.size,) or shares.shape != (directions.size, speeds.size):
        raise inflow.fault(
            f"has {directions.size} directions and {speeds.size} speeds, but frequencies that do not match them"
        )
    weight = (frequency[:, None] * shares).ravel()
    # The files of case studies 3 and 4 misspell the key.
    levels = [
        node.number()
        for key in ("ti", "turbulence_intensity", "turbulence_intenstiy")
        if (node := inflow.get(key, "default"))
    ]
    return Wind(
        direction_deg=directions.repeat(speeds.size),
        speed_m_s=np.tile(speeds, directions.size),
        weight=weight if abs(weight.sum() - 1) < 0.01 else state_shares(weight, inflow.path),
        turbulence=np.full(weight.size, levels[0]) if levels else None,
        source=f"Wind from {inflow.path.name}: {weight.size:,} states.",
    )


@hookimpl
def wfo_reader() -> type[Reader]:
    return Iea37
