"""A windIO wind resource: Weibull sectors, a table of probabilities, or a time series."""

from __future__ import annotations

import math
from typing import Any

import attrs
import numpy as np

from wfo.plugin import Draft, Node, Wind, warn
from wfo_plugins.reader import channels
from wfo_plugins.reader.channel import array_channel
from wfo_plugins.reader.dates import calendar_of
from wfo_plugins.reader.frequencies import as_fractions, sector_shares, state_shares
from wfo_plugins.reader.seasons import sample_of
from wfo_plugins.reader.series import series_wind
from wfo_plugins.reader.windio import varying
from wfo_plugins.reader.windio.variables import DIRECTION, HEIGHT, SPEED, TURBULENCE, axis_of, dims_of, field_of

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
    heights: list[Any] = axis_of(node, HEIGHT).tolist() if HEIGHT in node else [None]
    if "weibull_a" in node or "probability" in node:
        wind = varying.read_varying(node, given) if varying.varies(node) else _rose(node, heights, given.hub_height_m)
        wind = attrs.evolve(wind, air_density=_density(node))
    else:
        wind = _series(node, heights, given)
    stated = node.get("reference_height") or node.get("shear", "h_ref")
    if stated and len(set(heights)) == 1:
        wind = attrs.evolve(wind, height_m=(node.get("shear", "h_ref") or stated).number())
    return attrs.evolve(wind, shear=node["shear"]["alpha"].number()) if "shear" in node else wind


def _rose(node: Node, heights: list[Any], hub_m: float | None) -> Wind:
    """The wind rose at the height nearest the hub, with the shear between that height and the next nearest."""
    read = _weibull if "weibull_a" in node else _probabilities
    level, *others = sorted(range(len(heights)), key=lambda level: abs((heights[level] or 0) - (hub_m or 1000)))
    wind, height, shear = read(node, level), heights[level], None
    if others and height > 0 < heights[others[0]] != height:
        rise = read(node, others[0]).mean_speed_m_s / wind.mean_speed_m_s
        shear = math.log(rise) / math.log(heights[others[0]] / height)
    kind = (
        f"{len(wind.weight):,} {'Weibull sector' if wind.speed_m_s is None else 'state'}{'s' * (len(wind.weight) > 1)}"
    )
    return attrs.evolve(wind, height_m=height, shear=shear, source=f"Wind from {node.path.name}: {kind}.")


def _density(node: Node) -> float | None:
    if "density" not in node:
        return None
    values = axis_of(node, "density")
    if np.ptp(values):
        warn(f"{node.path}: its density varies from {values.min():g} to {values.max():g}; the mean is used.")
    return float(values.mean())


def _weibull(node: Node, level: int) -> Wind:
    directions = axis_of(node, DIRECTION)
    axes = {DIRECTION: len(directions)}
    a, k, frequency = (field_of(node, key, axes, level) for key in ("weibull_a", "weibull_k", "sector_probability"))
    speeds = axis_of(node, SPEED) if SPEED in dims_of(node, TURBULENCE) else None
    if speeds is not None:
        axes[SPEED] = len(speeds)
        if (np.diff(speeds) <= 0).any():
            raise node[SPEED].fault("must rise")
    return Wind(
        direction_deg=directions,
        weight=sector_shares(frequency, node.path),
        weibull_a=a,
        weibull_k=k,
        turbulence=as_fractions(field_of(node, TURBULENCE, axes, level)) if TURBULENCE in node else None,
        turbulence_speeds=speeds,
    )


def _probabilities(node: Node, level: int) -> Wind:
    directions, speeds = axis_of(node, DIRECTION), axis_of(node, SPEED)
    axes = {DIRECTION: len(directions), SPEED: len(speeds)}
    weight = field_of(node, "probability", axes, level)
    if len(speeds) > 1 and "dims" in node["probability"] and SPEED not in dims_of(node, "probability"):
        raise node["probability"].fault("does not say how likely each of the wind speeds is")
    if "sector_probability" in node and weight.sum() > 1.02:  # The probabilities are within each sector.
        weight = weight * field_of(node, "sector_probability", axes, level)
    return Wind(
        direction_deg=directions.repeat(len(speeds)),
        speed_m_s=np.tile(speeds, len(directions)),
        weight=(weight if abs(weight.sum() - 1) < 0.01 else state_shares(weight, node.path)).ravel(),
        turbulence=as_fractions(field_of(node, TURBULENCE, axes, level)).ravel() if TURBULENCE in node else None,
    )


def _series(node: Node, heights: list[Any], given: Draft) -> Wind:
    times = node["time"].get("data") or node["time"]
    axes = {"time": int(np.size(times.value))}
    found = [
        array_channel(quantity, key, height, field_of(node, key, axes, level, gaps=True), node.path)
        for key, quantity in QUANTITIES.items()
        for level, height in enumerate(heights)
        if key in node or key in (SPEED, DIRECTION)
    ]
    stamps = np.ravel(times.value)
    calendar = calendar_of(lambda rows: list(map(str, stamps[rows])), sample_of(np.arange(len(stamps))))
    return series_wind(found, given, node.path, calendar)
