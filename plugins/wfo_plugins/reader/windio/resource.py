"""A windIO wind resource: Weibull sectors, a table of probabilities, or a time series."""

from __future__ import annotations

from typing import Any

import attrs
import numpy as np

from wfo.plugin import Array, Node, Wind
from wfo_plugins.reader.frequencies import as_shares, series_wind

DIRECTION, SPEED, TURBULENCE = "wind_direction", "wind_speed", "turbulence_intensity"
WEIBULL_SPEEDS = np.arange(0.0, 41.0)


def read_resource(node: Node) -> Wind:
    if "operating" in node:
        raise node["operating"].fault("switches turbines on and off, which wfo does not model")
    wind = _weibull(node) if "weibull_a" in node else _probabilities(node) if "probability" in node else _series(node)
    heights = [
        found
        for keys in (("shear", "h_ref"), ("reference_height",), ("height", "data"), ("height",))
        if (found := node.get(*keys))
    ]
    shear = node.get("shear", "alpha")
    return attrs.evolve(
        wind, height_m=heights[0].number() if heights else None, shear=shear.number() if shear else None
    )


def _field(resource: Node, key: str, axes: dict[str, int], gaps: bool = False) -> Array:
    """A variable on these axes, repeated along those that it lacks."""
    node = resource[key]
    data = (node.get("data") or node).array(gaps)
    dims = [str(dim.value) for dim in node["dims"]] if "dims" in node else list(axes)[: data.ndim]
    if len(dims) != data.ndim:
        raise node.fault(f"has {data.ndim} dimensions, but its dims name {len(dims)}")
    if extra := [dim for dim, size in zip(dims, data.shape, strict=True) if dim not in axes and size > 1]:
        how = (
            "over the site"
            if set(extra) & {"x", "y", "wind_turbine"}
            else "with height"
            if "height" in resource
            else "in this way"
        )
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


def _weibull(node: Node) -> Wind:
    directions = _axis(node, DIRECTION)
    axes = {DIRECTION: len(directions)}
    a, k, frequency = (_field(node, key, axes) for key in ("weibull_a", "weibull_k", "sector_probability"))
    weight = as_shares(frequency, node.path, exact=False)
    if SPEED not in _dims(node, TURBULENCE):
        turbulence = _field(node, TURBULENCE, axes) if TURBULENCE in node else None
        return Wind(direction_deg=directions, weight=weight, weibull_a=a, weibull_k=k, turbulence=turbulence)
    speeds = _axis(node, SPEED)
    levels = [np.interp(WEIBULL_SPEEDS, speeds, row) for row in _field(node, TURBULENCE, axes | {SPEED: len(speeds)})]
    mass = -np.diff(np.exp(-((np.append(0, WEIBULL_SPEEDS + 0.5) / a[:, None]) ** k[:, None])))
    return _gridded(directions, WEIBULL_SPEEDS, mass * weight[:, None], np.array(levels), sectors=True)


def _probabilities(node: Node) -> Wind:
    directions, speeds = _axis(node, DIRECTION), _axis(node, SPEED)
    axes = {DIRECTION: len(directions), SPEED: len(speeds)}
    weight = _field(node, "probability", axes)
    if len(speeds) > 1 and "dims" in node["probability"] and SPEED not in _dims(node, "probability"):
        raise node["probability"].fault("does not say how likely each of the wind speeds is")
    if "sector_probability" in node and abs(weight.sum() - 1) > 0.02:  # The probabilities are within each sector.
        weight = weight * _field(node, "sector_probability", axes)
    turbulence = _field(node, TURBULENCE, axes) if TURBULENCE in node else None
    weight = weight if abs(weight.sum() - 1) < 0.01 else as_shares(weight, node.path, exact=True)
    return _gridded(directions, speeds, weight, turbulence, sectors=False)


def _gridded(directions: Array, speeds: Array, weight: Array, turbulence: Array | None, sectors: bool) -> Wind:
    return Wind(
        direction_deg=directions.repeat(len(speeds)),
        speed_m_s=np.tile(speeds, len(directions)),
        weight=weight.ravel(),
        turbulence=None if turbulence is None else turbulence.ravel(),
        sectors=sectors,
    )


def _series(node: Node) -> Wind:
    times = node["time"].get("data") or node["time"]
    axes = {"time": int(np.size(times.value))}
    speed, direction = (_field(node, key, axes, gaps=True) for key in (SPEED, DIRECTION))
    if (speed < 0).any():
        raise node[SPEED].fault("has a negative value. Mark a gap with NaN")
    return series_wind(
        direction, speed, _field(node, TURBULENCE, axes, gaps=True) if TURBULENCE in node else None, node.path
    )
