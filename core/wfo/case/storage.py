"""A case as JSON, whole and exact, so that a run's folder needs no input file."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from wfo.case.case import Case
from wfo.case.earth import Orientation
from wfo.case.site import Site
from wfo.case.turbine import Turbine
from wfo.case.wind import Wind


def case_to_json(case: Case) -> dict[str, Any]:
    import shapely

    def plain(_: Any, __: Any, value: Any) -> Any:
        if isinstance(value, Orientation):
            return list(value)
        if isinstance(value, (np.ndarray, np.generic)):
            return value.tolist()
        return value.__geo_interface__ if isinstance(value, shapely.Geometry) else value

    return attrs.asdict(case, value_serializer=plain)


def case_from_json(stored: Mapping[str, Any]) -> Case:
    from shapely.geometry import shape

    if "spreading" not in stored["wind"]:
        stored = {**stored, "wind": _wind_of_format_1(stored["wind"])}
    site = dict(stored["site"])
    for name, convert in (("boundary", shape), ("exclusions", shape), ("substation", tuple)):
        site[name] = None if site[name] is None else convert(site[name])
    return Case(
        **{
            **stored,
            "notes": tuple(stored.get("notes", ())),
            "turbine": Turbine(**stored["turbine"]),
            "wind": Wind(**stored["wind"]),
            "site": Site(**site),
        }
    )


def _wind_of_format_1(stored: Mapping[str, Any]) -> dict[str, Any]:
    """With the rules spelled out by which format 1 made its roses."""
    width, centres = stored["sector_deg"], np.unique(stored["direction_deg"])
    if width is None and len(centres) > 1:
        gaps = np.diff(centres, append=centres[0] + 360)
        width = 360 / len(centres) if np.ptp(gaps) <= 1.01 else float(np.sort(gaps)[(len(gaps) - 1) // 2])
    return {**stored, "spreading": "clockwise", "sector_deg": width, "turbulence_levels": 1}
