"""Reads the arrays of a windIO wind resource. Each has its values under `data`, and its axes' names under `dims`."""

from __future__ import annotations

from typing import Any

import numpy as np

from wfo.plugin import Array, Node

DIRECTION, SPEED, TURBULENCE, HEIGHT = "wind_direction", "wind_speed", "turbulence_intensity", "height"


def field_of(resource: Node, key: str, axes: dict[str, int], level: int, gaps: bool = False) -> Array:
    """The variable `key` at the height with index `level`, as an array on `axes`, which maps names to sizes.

    The values are repeated along any axis that the variable lacks.
    """
    node = resource[key]
    data = (node.get("data") or node).array(gaps)
    dims = [str(dim.value) for dim in node["dims"]] if "dims" in node else list(axes)[: data.ndim]
    if (
        dims and dims == list(map(str, data.shape)) and HEIGHT in resource
    ):  # One of windIO's examples lists sizes in `dims` instead of names.
        dims = [*axes, HEIGHT]
    if len(dims) != data.ndim:
        raise node.fault(f"has {data.ndim} dimensions, but its dims name {len(dims)}")
    if HEIGHT in dims and HEIGHT in resource and data.shape[dims.index(HEIGHT)] == len(axis_of(resource, HEIGHT)):
        data = data.take([level], dims.index(HEIGHT))
    if extra := [dim for dim, size in zip(dims, data.shape, strict=True) if dim not in axes and size > 1]:
        how = (
            "both over the site and in time"
            if set(extra) & {"x", "y", "wind_turbine"} and "time" in dims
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


def axis_of(resource: Node, key: str) -> Array:
    return (resource[key].get("data") or resource[key]).array().ravel()


def dims_of(resource: Node, key: str) -> list[Any]:
    return [dim.value for dim in resource.get(key, "dims") or ()]
