"""A design as a windIO wind energy system."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from wfo.plugin import Array, Design, Exporter, Network, Site, Turbine, hookimpl, warn
from wfo_plugins.exporter.yaml_parts import rated_speeds, warn_of_omissions, wind_grid, yaml_text

# A larger depth grid is thinned to about this many nodes, which windIO's own parser takes some seconds to read.
MOST_DEPTHS = 40_000


class WindIo:
    """One windIO plant file with the site, the wind, the turbine, the layout and its network."""

    name = "windio"
    suffix = ".windio.yaml"

    def files(self, design: Design, name: str) -> dict[str, str]:
        import shapely

        case, site = design.case, design.case.site

        def coordinates(points: Array) -> dict[str, Any]:
            return {"x": points[:, 0], "y": points[:, 1]} | ({"crs": site.crs} if site.crs else {})

        def outlines(polygons: Any) -> dict[str, Any]:
            return {"polygons": [coordinates(shapely.get_coordinates(polygon.exterior)[:-1]) for polygon in polygons]}

        # windIO needs a boundary, so a site without one gets the layout's hull. Its polygons cannot have holes, so
        # holes become exclusions.
        hull = shapely.convex_hull(shapely.multipoints(design.layout)).buffer(case.turbine.diameter_m / 2, quad_segs=2)
        parts = shapely.get_parts(hull if site.boundary is None else site.boundary)
        holes = [shapely.Polygon(ring).difference(site.boundary) for part in parts for ring in part.interiors]
        zones = [piece for zone in shapely.get_parts([*holes, site.excluded]) for piece in _without_holes(zone)]
        warn_of_omissions(design)
        farm: dict[str, Any] = {"name": design.title, "layouts": [{"coordinates": coordinates(design.layout)}]}
        resource = _resource(design) if case.local_climate is None else _local_resource(design)
        if case.is_mixed:
            used, farm["layouts"][0]["turbine_types"] = np.unique(case.own_types(case.turbines), return_inverse=True)
            farm["turbine_types"] = {number: _turbine(case.types[kind]) for number, kind in enumerate(used)}
            if case.wind.shear is not None and case.turbine.hub_height_m:
                resource["shear"] = {"alpha": case.wind.shear, "h_ref": case.turbine.hub_height_m}
        else:
            farm["turbines"] = _turbine(case.turbine)
        if len(design.substations):
            farm["electrical_substations"] = [
                {"electrical_substation": {"coordinates": coordinates(point[None])}} for point in design.substations
            ]
        if design.network is not None:
            farm["electrical_collection_array"] = _collection_array(design.network, design)
        place = {"name": case.name, "boundaries": outlines(parts)} | ({"exclusions": outlines(zones)} if zones else {})
        if site.depth is not None:
            place["bathymetry"] = _bathymetry(site)
        place["energy_resource"] = {"name": case.name, "wind_resource": resource}
        return {name: yaml_text({"name": design.title, "site": place, "wind_farm": farm})}


def _bathymetry(site: Site) -> dict[str, Any]:
    """The grid's nodes that have a depth, in the grid's own coordinate system."""
    from scipy.ndimage import binary_dilation

    assert site.depth is not None
    depth, crs = site.depth, site.depth.crs or site.crs
    if (stride := math.ceil(math.sqrt(depth.depth_m.size / MOST_DEPTHS))) > 1:
        warn(f"The bathymetry is large, so one depth in {stride} along each axis is written.")
    columns, rows = (np.append(np.arange(0, len(axis) - 1, stride), len(axis) - 1) for axis in (depth.x, depth.y))
    (x, y), values = np.meshgrid(depth.x[columns], depth.y[rows]), depth.depth_m[np.ix_(rows, columns)]
    # Land has a negative depth, and -1 means no data. Land nodes are written only near water, to locate the shore.
    is_known = (values != -1) & binary_dilation(values > 0, np.ones((5, 5), bool))
    return {
        "coordinates": {"x": x[is_known], "y": y[is_known]} | ({"crs": crs} if crs else {}),
        "depth": values[is_known],
    }


def _collection_array(network: Network, design: Design) -> dict[str, Any]:
    """The cable network and its cable types. Capacities are numbers of turbines, as in the IEA's reference plants."""
    if network.bends:
        warn(f"windIO has no place for a cable's bends, so {len(network.bends)} cables are written as straight lines.")
    rating_mw = design.case.ratings_mw(len(design.layout)).min()
    by_power = [int((kind.power_mw or 1e6) / rating_mw + 1e-6) for kind in network.types]
    capacities = [min(kind.turbines or most, most) for kind, most in zip(network.types, by_power, strict=True)]
    return {
        "edges": np.column_stack([np.arange(len(network.to)), network.to, network.type_of]),
        "cables": {
            "cable_type": list(range(len(network.types))),
            "cross_section": [kind.cross_section_mm2 or 0 for kind in network.types],
            "capacity": capacities,
            "turbines_supplied": capacities,
            "cost": [kind.cost_eur_m or 0 for kind in network.types],
        },
    }


def _without_holes(polygon: Any) -> Any:
    import shapely

    return shapely.get_parts(shapely.constrained_delaunay_triangles(polygon)) if polygon.interiors else [polygon]


def _turbine(turbine: Turbine) -> dict[str, Any]:
    performance: dict[str, Any] = {
        "power_curve": {"power_values": turbine.power_kw * 1000, "power_wind_speeds": turbine.speed_m_s}
    }
    if turbine.cubic:
        performance = dict(
            zip(("cutin_wind_speed", "rated_wind_speed", "cutout_wind_speed"), rated_speeds(turbine), strict=True)
        )
        performance["rated_power"] = turbine.rating_kw * 1000
    performance["Ct_curve"] = {"Ct_values": turbine.ct, "Ct_wind_speeds": turbine.speed_m_s}
    if turbine.hub_height_m is None:
        warn("windIO needs a hub height and the case has none, so the rotor's diameter is written in its place.")
    return {
        "name": turbine.name,
        "performance": performance,
        "hub_height": turbine.hub_height_m or turbine.diameter_m,
        "rotor_diameter": turbine.diameter_m,
    }


def _resource(design: Design) -> dict[str, Any]:
    """The wind as the same states on which the layout was scored, so that another tool gets the same energy."""
    directions, speeds, weight, turbulence = wind_grid(design)
    dims = ["wind_direction", "wind_speed"]
    return {
        "wind_direction": directions,
        "wind_speed": speeds,
        "probability": {"data": weight, "dims": dims},
        "turbulence_intensity": _turbulence(turbulence, dims),
    }


def _local_resource(design: Design) -> dict[str, Any]:
    """A wind that varies over the site: the states that were scored, with their probabilities at each turbine."""
    climate = design.case.local_climate
    assert climate is not None
    speeds, dims = np.unique(climate.rose.speed_m_s), ["wind_turbine", "wind_direction", "wind_speed"]
    directions = climate.rose.direction_deg[:: len(speeds)]
    weight, turbulence = (
        values.reshape(len(design.layout), len(directions), -1)[:, directions.argsort()].round(12)
        for values in climate.at(design.layout, len(design.layout))
    )
    return {
        "wind_turbine": np.arange(len(design.layout)),
        **{axis: {"data": values, "dims": dims[:1]} for axis, values in zip("xy", design.layout.T, strict=True)},
        "wind_direction": np.sort(directions),
        "wind_speed": speeds,
        "probability": {"data": weight, "dims": dims},
        "turbulence_intensity": _turbulence(turbulence, dims),
    }


def _turbulence(values: Array, dims: list[str]) -> dict[str, Any]:
    return {"data": values, "dims": dims} if np.ptp(values) else {"data": values.flat[0], "dims": []}


@hookimpl
def wfo_exporter() -> type[Exporter]:
    return WindIo
