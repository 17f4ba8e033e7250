"""Reads windIO plant files: a whole wind energy system, or any of its parts.

Start at `WindIo.read`, which takes from the file the parts that are wanted. `farms` reads the layouts, `turbine` the
turbines, `electrical` the substations and cables, `places` the coordinates and areas, `bathymetry` the depths, and
`analysis` the choice of wake model. `resource` reads the wind, with `variables` for its arrays and `varying` for a wind
that varies over the site.
"""

from __future__ import annotations

from pathlib import Path
from typing import Any

from wfo.plugin import Draft, Reader, hookimpl, read_yaml, yaml_keys

# Any of these top-level keys marks a YAML file as windIO.
MARKS = {"site", "wind_farm", "layouts", "wind_resource", "performance", "energy_resource", "wind_direction"}
MARKS |= {"bathymetry", "depth", "electrical_collection_array"}


class WindIo:
    """windIO plant files with !include: system, site, wind farms, energy resource or turbine."""

    name = "windio"
    takes_picks = True

    def recognises(self, path: Path) -> bool:
        keys = yaml_keys(path)
        return bool(keys & MARKS) or {"name", "boundaries"} <= keys

    def read(self, path: Path, role: str, given: Draft) -> Draft:
        from wfo_plugins.reader.windio import analysis, bathymetry, electrical, farms, places, resource, turbine

        root = read_yaml(path, partial=True, version="1.2")
        site = root.get("site") or root
        if role == "depth":
            return Draft(depth=bathymetry.read_bathymetry(site, given))
        plant = farms.Plant.of(root.get("wind_farm") or root, given.pick)
        found: dict[str, Any] = {}

        # A part of a case that the user replaces is not read, so that a fault in it does no harm.
        def wanted(part: str) -> bool:
            return role == part or (role == "case" and getattr(given, part) is None)

        wind = (site.get("energy_resource") or root).get("wind_resource") or (
            root if "wind_direction" in root else None
        )
        if role in ("case", "turbine") and "performance" in root:
            found["turbine"] = turbine.read_turbine(root)
        elif wanted("turbine") and (kinds := plant.turbines()):
            if role == "turbine" and len(kinds) > 1:
                raise root.fault("has several turbine types. Give it as the case, or each type's own file")
            found |= {"turbine": kinds[0], "more_turbines": tuple(kinds[1:])}
        if wanted("layout"):
            found |= plant.places()
        if wanted("wind") and wind:
            found["wind"] = resource.read_resource(wind, given.overlaid(Draft(**found)))
        if role in ("case", "boundary", "exclude"):
            found["boundary"] = places.area(site["boundaries"]) if "boundaries" in site and role != "exclude" else None
            found["exclude"] = (places.area(site["exclusions"]),) if "exclusions" in site else None
        if role == "case":
            found |= analysis.models(root) | {"north": places.north_of(found.get("boundary") or found.get("layout"))}
        if role == "case" and "layout" not in found:  # The substations stay when the turbines are replaced.
            found |= electrical.electrical_parts([(farm, None) for farm, _ in plant.farms])
        if role == "cables":
            found["cables"] = electrical.cable_types([farm for farm, _ in plant.farms])
        return Draft(name=str(root["name"].value) if "name" in root else None, **found)


@hookimpl
def wfo_reader() -> type[Reader]:
    return WindIo
