"""windIO plant files: a whole wind energy system, or any of its parts."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from wfo.plugin import Draft, Node, Shape, hookimpl, read_yaml, warn, yaml_keys
from wfo_plugins.reader.windio.resource import read_resource
from wfo_plugins.reader.windio.turbine import read_turbine

MARKS = {"site", "wind_farm", "layouts", "wind_resource", "performance", "energy_resource"}
SEVERAL_TYPES = "has several turbine types, which wfo does not model"


class WindIo:
    """windIO plant files with !include: system, site, wind farm, energy resource or turbine."""

    name = "windio"

    def recognises(self, path: Path) -> bool:
        keys = yaml_keys(path)
        return bool(keys & MARKS) or {"name", "boundaries"} <= keys

    def read(self, path: Path, role: str, given: Draft) -> Draft:
        root = read_yaml(path)
        site, farm = root.get("site") or root, root.get("wind_farm") or root
        found: dict[str, Any] = {}

        def wanted(part: str) -> bool:  # What the user replaces need not be readable.
            return role == part or (role == "case" and getattr(given, part) is None)

        resource = site.get("energy_resource") or root
        if wanted("wind") and "wind_resource" in resource:
            found["wind"] = read_resource(resource["wind_resource"])
        if wanted("turbine") and (turbine := root if "performance" in root else _turbine_of(farm)):
            found["turbine"] = read_turbine(turbine, given.air_density)
            found["air_density"] = given.air_density if turbine.get("performance", "Cp_curve") else None
        if wanted("layout") and "layouts" in farm:
            found |= _layout(farm)
        if role in ("case", "boundary", "exclude"):
            found["boundary"] = _area(site["boundaries"]) if "boundaries" in site and role != "exclude" else None
            found["exclude"] = (_area(site["exclusions"]),) if "exclusions" in site else None
        if role == "case" and root.get("attributes", "analysis"):
            warn(f"{path}: its attributes.analysis is not read. Choose the models with --wake and --superposition.")
        return Draft(name=str(root["name"].value) if "name" in root else None, **found)


def _layouts(farm: Node) -> list[Node]:
    return [farm["layouts"]] if "coordinates" in farm["layouts"] else list(farm["layouts"])


def _types_used(farm: Node) -> set[int]:
    layouts = _layouts(farm) if "layouts" in farm else []
    used = {
        int(kind) for layout in layouts if "turbine_types" in layout for kind in layout["turbine_types"].array().ravel()
    }
    if len(used) > 1:
        raise farm.fault(SEVERAL_TYPES)
    return used


def _turbine_of(farm: Node) -> Node | None:
    used = _types_used(farm)
    if "turbine_types" not in farm or ("turbines" in farm and not used):
        return farm.get("turbines")
    types = farm["turbine_types"]
    named = [node for node, key in zip(types, types.value, strict=True) if not used or str(key) == str(min(used))]
    if len(named) != 1:
        raise types.fault(SEVERAL_TYPES if named else "lacks the type that the layout uses")
    return named[0]


def _layout(farm: Node) -> dict[str, Shape]:
    layouts = _layouts(farm)
    _types_used(farm)
    if len(layouts) != 1:
        raise farm["layouts"].fault(f"has {len(layouts)} layouts; wfo takes one. Remove the others, or give --layout")
    found = {"layout": _points(layouts[0]["coordinates"])}
    stations = [
        _points(item["electrical_substation"]["coordinates"]) for item in farm.get("electrical_substations") or ()
    ]
    if sum(len(station.points) for station in stations) > 1:
        warn(
            f"{farm.path} has several substations, which wfo does not model; none is used. Give one with --substation."
        )
    elif stations:
        found["substation"] = stations[0]
    return found


def _points(node: Node) -> Shape:
    return _placed(Shape.of_points(node.columns("x", "y"), _crs(node), str(node.path)), node)


def _area(node: Node) -> Shape:
    if "circle" in node:
        centre = node["circle"]["center"]
        return Shape.of_circle(
            centre["x"].number(), centre["y"].number(), node["circle"]["radius"].number(), _crs(centre), str(node.path)
        )
    polygons = list(node["polygons"])
    if len(systems := {_crs(polygon) for polygon in polygons} - {None}) > 1:
        raise node.fault("has polygons in different coordinate systems")
    return _placed(
        Shape.of_polygons(
            [[polygon.columns("x", "y")] for polygon in polygons], next(iter(systems), None), str(node.path)
        ),
        node,
    )


def _crs(node: Node) -> str | None:
    return str(node["crs"].value) if "crs" in node else None


def _placed(shape: Shape, node: Node) -> Shape:
    if shape.crs is None and shape.looks_geographic:
        raise node.fault("spans less than 10, too little for metres. If these are degrees, add crs: EPSG:4326")
    return shape


@hookimpl
def wfo_reader() -> type:
    return WindIo
