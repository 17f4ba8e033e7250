"""A case as JSON, whole and exact, so that a run's folder needs no input file.

The JSON mirrors the fields of the case's attrs classes. So a new field that has a default needs no change here: it is
stored, and takes its default when an older folder is read. Only a field whose meaning changes needs a migration.
A time series is too long to store, so only its climate is.
"""

from __future__ import annotations

import typing
from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from wfo.case.case import Case


def case_to_json(case: Case) -> dict[str, Any]:
    return dict(_plain(case))


def case_from_json(stored: Mapping[str, Any]) -> Case:
    if "spreading" not in stored["wind"]:
        stored = {**stored, "wind": _wind_of_format_1(stored["wind"])}
    case: Case = _rebuilt(Case, stored)
    return case


def _plain(value: Any) -> Any:
    if attrs.has(type(value)):
        value = attrs.asdict(value, recurse=False, filter=lambda field, _: field.metadata.get("is_stored", True))
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, (tuple, list)):
        return [_plain(item) for item in value]
    return value.tolist() if isinstance(value, (np.ndarray, np.generic)) else getattr(value, "__geo_interface__", value)


def _rebuilt(kind: Any, value: Any) -> Any:
    """Turn a value from JSON back into the type `kind`, which is the annotation of the field that held it."""
    from shapely.geometry import shape

    if value is None:
        return None
    if type(None) in typing.get_args(kind):
        kind = typing.get_args(kind)[0]
    if attrs.has(kind):
        kinds = typing.get_type_hints(kind)
        for field in attrs.fields(kind):
            if field.default is attrs.NOTHING and field.name not in value:
                raise KeyError(field.name)
        return kind(**{name: _rebuilt(kinds.get(name), item) for name, item in value.items()})
    if typing.get_origin(kind) is tuple:
        return tuple(_rebuilt(typing.get_args(kind)[0], item) for item in value)
    return shape(value) if kind is Any and isinstance(value, dict) else value


def _wind_of_format_1(stored: Mapping[str, Any]) -> dict[str, Any]:
    """The wind of a format 1 folder, with its missing fields set so that it still gives the same rose."""
    width, centres = stored["sector_deg"], np.unique(stored["direction_deg"])
    if width is None and len(centres) > 1:
        gaps = np.diff(centres, append=centres[0] + 360)
        width = 360 / len(centres) if np.ptp(gaps) <= 1.01 else float(np.sort(gaps)[(len(gaps) - 1) // 2])
    return {**stored, "spreading": "clockwise", "sector_deg": width, "turbulence_levels": 1}
