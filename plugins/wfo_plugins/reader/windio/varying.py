"""A windIO resource on a grid, or at each turbine's position."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from wfo.plugin import Array, Draft, Node, Resource, Shape, Wind, account
from wfo_plugins.reader.frequencies import as_fractions, sector_shares, state_shares
from wfo_plugins.reader.windio.variables import DIRECTION, HEIGHT, SPEED, TURBULENCE, axis_of, dims_of, field_of

POSITION = "wind_turbine"
KEYS = ("weibull_a", "weibull_k", "sector_probability", "probability", TURBULENCE)


def varies(node: Node) -> bool:
    shapes = ((dims_of(node, key), np.shape(node[key]["data"].value)) for key in KEYS if node.get(key, "data"))
    sizes = (
        size for dims, shape in shapes for dim, size in zip(dims, shape, strict=False) if dim in ("x", "y", POSITION)
    )
    return max(sizes, default=1) > 1


def read_varying(node: Node, given: Draft) -> Wind:
    """The wind at each point, interpolated linearly between the two heights around the hub.

    If the hub is outside the file's heights, the nearest height is used, with the shear between it and the next.
    """
    points, axes = _points(node, given)
    heights: list[Any] = axis_of(node, HEIGHT).tolist() if HEIGHT in node else [None]
    own_heights = None
    if POSITION in dims_of(node, HEIGHT):
        own_heights, heights = np.array(heights) if np.ptp(heights) else None, [float(np.mean(heights))]
    hub, shear = given.hub_height_m or 1000.0, None
    level, *others = sorted(range(len(heights)), key=lambda level: abs((heights[level] or 0) - hub))
    fields, height = _fields(node, axes, level), heights[level]
    beyond = [other for other in others if (heights[other] - hub) * (height - hub) < 0]
    other = next(iter(beyond or others), None)
    second = fields if other is None else _fields(node, axes, other)
    known = np.ones(len(points), bool)
    for values in (*fields.values(), *second.values()):
        known &= np.isfinite(values).reshape(len(values), -1).all(axis=1)
    if not known.any():
        raise node.fault("has no point with all its values")
    fields, second = ({key: values[known] for key, values in part.items()} for part in (fields, second))
    if other is not None and height > 0 < heights[other] != height:
        rise = _wind(node, points[known], second).mean_speed_m_s / _wind(node, points[known], fields).mean_speed_m_s
        shear = math.log(rise) / math.log(heights[other] / height)
        if beyond:
            part, height = (hub - height) / (heights[other] - height), hub
            fields = {key: values + part * (second[key] - values) for key, values in fields.items()}
    first = fields["weight"].mean(axis=0)
    (sector_shares if "weibull_a" in fields else state_shares)(first, node.path)  # Called only to warn of odd totals.
    source = f"Wind from {node.path.name}: {len(first)} sectors at each of {known.sum():,} points."
    account().leave_out(int((~known).sum()), "point", "some of their values are missing")
    own_heights = None if own_heights is None else own_heights[known]
    return _wind(node, points[known], fields, own_heights, height_m=height, shear=shear, source=source)


def _points(node: Node, given: Draft) -> tuple[Array, dict[str, int]]:
    if not any(POSITION in dims_of(node, key) for key in KEYS):
        x, y = axis_of(node, "x"), axis_of(node, "y")
        return np.stack(np.meshgrid(x, y, indexing="ij"), axis=-1).reshape(-1, 2), {"x": len(x), "y": len(y)}
    if "x" in node and "y" in node:
        if len(x := axis_of(node, "x")) != len(y := axis_of(node, "y")):
            raise node.fault(f"has {len(x)} of x but {len(y)} of y")
        return np.column_stack([x, y]), {POSITION: len(x)}
    if not isinstance(given.layout, Shape) or given.layout.looks_geographic:
        raise node.fault("is given for each turbine, but has no x and y. Add them, or give its layout in metres")
    return given.layout.points, {POSITION: len(given.layout.points)}


def _fields(node: Node, places: dict[str, int], level: int) -> dict[str, Array]:
    """The resource's arrays at the height with index `level`, each with one row per point."""
    by_direction = places | {DIRECTION: len(axis_of(node, DIRECTION))}
    by_speed = by_direction | ({SPEED: len(axis_of(node, SPEED))} if SPEED in node else {})

    def read(key: str, axes: dict[str, int]) -> Array:
        values = field_of(node, key, axes, level, gaps=True)
        return values.reshape(-1, *values.shape[len(places) :])

    if is_weibull := "weibull_a" in node:
        fields = {key: read(key, by_direction) for key in ("weibull_a", "weibull_k")}
        fields["weight"] = read("sector_probability", by_direction)
    else:
        if len(axis_of(node, SPEED)) > 1 and SPEED not in dims_of(node, "probability"):
            raise node["probability"].fault("does not say how likely each of the wind speeds is")
        fields = {"weight": read("probability", by_speed)}
        if "sector_probability" in node and np.nanmean(fields["weight"].sum(axis=(1, 2))) > 1.02:
            fields["weight"] = fields["weight"] * read("sector_probability", by_speed)
    if TURBULENCE in node:
        axes = by_direction if is_weibull and SPEED not in dims_of(node, TURBULENCE) else by_speed
        fields["turbulence"] = as_fractions(read(TURBULENCE, axes))
    return fields


def _wind(node: Node, points: Array, fields: dict[str, Array], heights: Array | None = None, **rest: Any) -> Wind:
    weight = fields["weight"]
    totals = weight.sum(axis=tuple(range(1, weight.ndim)), keepdims=True)
    if not (totals > 0).all():
        x, y = points[(totals > 0).argmin()]
        raise node.fault(f"has no frequency at ({x:.10g}, {y:.10g})")
    # A table of states may leave out the calms and storms.
    is_partial = "weibull_a" not in fields and totals.max() <= 1.02 and totals.mean() >= 0.5
    fields = fields | {"weight": weight if is_partial else weight / totals}
    fields = {
        key: values[:1] if key == "turbulence" and (values == values[0]).all() else values
        for key, values in fields.items()
    }
    speeds = axis_of(node, SPEED) if SPEED in node else None
    directions = axis_of(node, DIRECTION)
    resource = Resource(
        points=points, direction_deg=directions, speed_m_s=speeds, name=node.path.name, heights_m=heights, **fields
    )
    return Wind.from_resource(resource, **rest)
