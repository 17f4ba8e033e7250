"""A windIO wind resource: Weibull sectors, a table of probabilities, or a time series."""

from __future__ import annotations

import math
from typing import Any

import attrs
import numpy as np

from wfo.plugin import Array, Draft, Node, Wind, warn
from wfo_plugins.reader import channels
from wfo_plugins.reader.frequencies import as_fractions, sector_shares, state_shares
from wfo_plugins.reader.series import array_channel, series_wind

DIRECTION, SPEED, TURBULENCE, HEIGHT = "wind_direction", "wind_speed", "turbulence_intensity", "height"
QUANTITIES = {
    SPEED: channels.SPEED,
    DIRECTION: channels.DIRECTION,
    TURBULENCE: channels.TURBULENCE,
    "density": channels.DENSITY,
}
ATMOSPHERE = (
    "LMO",
    "z0",
    "stability",
    "ABL_height",
    "lapse_rate",
    "capping_inversion_strength",
    "potential_temperature",
)


def read_resource(node: Node, given: Draft) -> Wind:
    if "operating" in node:
        raise node["operating"].fault("switches turbines on and off, which wfo does not model")
    if unused := [key for key in ATMOSPHERE if key in node]:
        warn(f"{node.path}: wfo's wake models do not use its {', '.join(unused)}.")
    heights: list[Any] = _axis(node, HEIGHT).tolist() if HEIGHT in node else [None]
    if "weibull_a" in node or "probability" in node:
        wind = _rose(node, heights, given.hub_height_m)
    else:
        wind = _series(node, heights, given)
    stated = node.get("reference_height") or node.get("shear", "h_ref")
    if stated and len(set(heights)) == 1:
        wind = attrs.evolve(wind, height_m=(node.get("shear", "h_ref") or stated).number())
    return attrs.evolve(wind, shear=node["shear"]["alpha"].number()) if "shear" in node else wind


def _rose(node: Node, heights: list[Any], hub_m: float | None) -> Wind:
    """At the height nearest the hub, with the shear to the next nearest."""
    read = _weibull if "weibull_a" in node else _probabilities
    level, *others = sorted(range(len(heights)), key=lambda level: abs((heights[level] or 0) - (hub_m or 1000)))
    wind, height, shear = read(node, level), heights[level], None
    if others and height > 0 < heights[others[0]] != height:
        rise = read(node, others[0]).mean_speed_m_s / wind.mean_speed_m_s
        shear = math.log(rise) / math.log(heights[others[0]] / height)
    density = None
    if "density" in node:
        values = _axis(node, "density")
        density = float(values.mean())
        if np.ptp(values):
            warn(f"{node.path}: its density varies from {values.min():g} to {values.max():g}; the mean is used.")
    kind = (
        f"{len(wind.weight):,} {'Weibull sector' if wind.speed_m_s is None else 'state'}{'s' * (len(wind.weight) > 1)}"
    )
    return attrs.evolve(
        wind, height_m=height, shear=shear, air_density=density, source=f"Wind from {node.path.name}: {kind}."
    )


def _field(resource: Node, key: str, axes: dict[str, int], level: int, gaps: bool = False) -> Array:
    """A variable at one of its heights, on these axes, and repeated along those that it lacks."""
    node = resource[key]
    data = (node.get("data") or node).array(gaps)
    dims = [str(dim.value) for dim in node["dims"]] if "dims" in node else list(axes)[: data.ndim]
    if dims == list(map(str, data.shape)) and HEIGHT in resource:  # One of windIO's examples gives sizes for names.
        dims = [*axes, HEIGHT]
    if len(dims) != data.ndim:
        raise node.fault(f"has {data.ndim} dimensions, but its dims name {len(dims)}")
    if HEIGHT in dims and HEIGHT in resource and data.shape[dims.index(HEIGHT)] == len(_axis(resource, HEIGHT)):
        data = data.take([level], dims.index(HEIGHT))
    if extra := [dim for dim, size in zip(dims, data.shape, strict=True) if dim not in axes and size > 1]:
        how = "over the site" if set(extra) & {"x", "y", "wind_turbine"} else "in this way"
        raise node.fault(f"varies with {', '.join(extra)}. wfo does not model a resource that varies {how}")
    data = data.reshape([size for dim, size in zip(dims, data.shape, strict=True) if dim in axes])
    dims = [dim for dim in dims if dim in axes]
    if list(data.shape) != [axes[dim] for dim in dims] or len(set(dims)) < len(dims):
        raise node.fault(
            f"has the shape {data.shape}, which does not fit {', '.join(f'{axes[dim]} of {dim}' for dim in dims)}"
        )
    data = data.transpose([dims.index(axis) for axis in axes if axis in dims])
    return np.broadcast_to(
        data.reshape([size if axis in dims else 1 for axis, size in axes.items()]), tuple(axes.values())
    )


def _axis(resource: Node, key: str) -> Array:
    return (resource[key].get("data") or resource[key]).array().ravel()


def _dims(resource: Node, key: str) -> list[Any]:
    return [dim.value for dim in resource.get(key, "dims") or ()]


def _weibull(node: Node, level: int) -> Wind:
    directions = _axis(node, DIRECTION)
    axes = {DIRECTION: len(directions)}
    a, k, frequency = (_field(node, key, axes, level) for key in ("weibull_a", "weibull_k", "sector_probability"))
    speeds = _axis(node, SPEED) if SPEED in _dims(node, TURBULENCE) else None
    if speeds is not None:
        axes[SPEED] = len(speeds)
        if (np.diff(speeds) <= 0).any():
            raise node[SPEED].fault("must rise")
    return Wind(
        direction_deg=directions,
        weight=sector_shares(frequency, node.path),
        weibull_a=a,
        weibull_k=k,
        turbulence=as_fractions(_field(node, TURBULENCE, axes, level)) if TURBULENCE in node else None,
        turbulence_speeds=speeds,
    )


def _probabilities(node: Node, level: int) -> Wind:
    directions, speeds = _axis(node, DIRECTION), _axis(node, SPEED)
    axes = {DIRECTION: len(directions), SPEED: len(speeds)}
    weight = _field(node, "probability", axes, level)
    if len(speeds) > 1 and "dims" in node["probability"] and SPEED not in _dims(node, "probability"):
        raise node["probability"].fault("does not say how likely each of the wind speeds is")
    if "sector_probability" in node and weight.sum() > 1.02:  # The probabilities are within each sector.
        weight = weight * _field(node, "sector_probability", axes, level)
    return Wind(
        direction_deg=directions.repeat(len(speeds)),
        speed_m_s=np.tile(speeds, len(directions)),
        weight=(weight if abs(weight.sum() - 1) < 0.01 else state_shares(weight, node.path)).ravel(),
        turbulence=as_fractions(_field(node, TURBULENCE, axes, level)).ravel() if TURBULENCE in node else None,
    )


def _series(node: Node, heights: list[Any], given: Draft) -> Wind:
    times = node["time"].get("data") or node["time"]
    axes = {"time": int(np.size(times.value))}
    found = [
        array_channel(quantity, key, height, _field(node, key, axes, level, gaps=True), node.path)
        for key, quantity in QUANTITIES.items()
        for level, height in enumerate(heights)
        if key in node or key in (SPEED, DIRECTION)
    ]
    return series_wind(found, given, node.path)
