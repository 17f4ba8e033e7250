"""Helpers that the IEA Task 37 and windIO exporters share."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from wfo.plugin import Array, Design, Turbine, warn

# A rose with more distinct speeds than this is written on a regular grid of speeds.
MOST_SPEEDS = 100
_NUMBER_IN_YAML_1_2 = re.compile(r"^[-+]?(?:[\d_]++\.?[\d_]*+|\.[\d_]++)(?:[eE][-+]?\d++)?$|^[-+]?0o[0-7_]++$")


def yaml_text(document: dict[str, Any]) -> str:
    import yaml

    class Dumper(yaml.SafeDumper):
        """A dumper that quotes any text which YAML 1.1 or 1.2 would read as another type, such as a number."""

    Dumper.add_implicit_resolver("tag:yaml.org,2002:float", _NUMBER_IN_YAML_1_2, list("-+0123456789."))
    options: dict[str, Any] = {"sort_keys": False, "default_flow_style": None, "allow_unicode": True, "width": 110}
    return str(yaml.dump(_plain(document), Dumper=Dumper, **options))


def _plain(value: Any) -> Any:
    """Copy a value into new, plain lists and dicts, so that YAML writes none of them as an alias of another."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, (list, tuple)):
        return list(map(_plain, value))
    return value.tolist() if isinstance(value, (np.ndarray, np.generic)) else value


def rated_speeds(turbine: Turbine) -> tuple[float, float, float]:
    """The turbine's cut-in, rated and cut-out wind speeds."""
    at_rating = turbine.speed_m_s[turbine.power_kw >= turbine.rating_kw * (1 - 1e-12)]
    return float(turbine.speed_m_s[0]), float(at_rating[0]), float(turbine.speed_m_s[-1])


def warn_of_omissions(design: Design) -> None:
    if len(design.case.site.neighbours):
        warn("The neighbours are not written, so another tool's energy will lack their wakes.")
    if design.night_modes is not None and design.night_modes.any():
        warn("This format has no night modes, so another tool's energy will be higher. CSV and the maps have them.")
    if design.case.operation is not None:
        warn("This format has no curtailment, export cap or prices, so another tool's energy may be higher.")


def wind_grid(design: Design) -> tuple[Array, Array, Array, Array]:
    """The full rose as directions, speeds, and the weight and turbulence of each pair of them."""
    case = design.case
    rose = case.wind.full_rose(case.mean_turbine, case.turbulence, case.directions)
    directions, row = np.unique(rose.direction_deg, return_inverse=True)
    speeds = np.unique(rose.speed_m_s)
    if len(speeds) > MOST_SPEEDS:
        warn("The wind is written on a grid of 0.5 m/s, so another tool's energy will differ slightly from wfo's.")
        speeds = np.arange(0, speeds[-1] + 1, 0.5)
    place = np.interp(rose.speed_m_s, speeds, np.arange(len(speeds)))
    weight, turbulence = np.zeros((2, len(directions), len(speeds)))
    for column, share in ((np.floor(place), 1 - place % 1), (np.ceil(place), place % 1)):
        np.add.at(weight, (row, column.astype(int)), rose.weight * share)
        np.add.at(turbulence, (row, column.astype(int)), rose.weight * share * rose.turbulence)
    usual = np.average(rose.turbulence, weights=rose.weight)
    return directions, speeds, weight, np.where(weight > 0, turbulence / np.maximum(weight, 1e-300), usual).round(9)
