"""Numbers as users type them, with their units."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from wfo.base.errors import InputError, suggest
from wfo.base.units import LENGTHS

_QUANTITY = re.compile(r"\s*+([-+]?(?:\d++\.?\d*+|\.\d++)(?:e[-+]?\d++)?)\s*+([a-z²2%]*+)\s*+")


def quantity(value: object, option: str, units: Mapping[str, float], example: str) -> float:
    """Read a finite number with a unit, and multiply it by that unit's factor in `units`.

    The key "" gives the factor for a number with no unit. `option` and `example` appear in the error message.
    """
    match = _QUANTITY.fullmatch(str(value).lower())
    if not match or match[2] not in units or not math.isfinite(float(match[1])):
        raise InputError(f"{option} cannot be '{value}'. Give a value such as {example}.")
    return float(match[1]) * units[match[2]]


def within(value: float, option: str, low: float, high: float) -> float:
    if isinstance(value, bool) or not isinstance(value, (int, float)) or not low <= value <= high:
        raise InputError(f"{option} must lie between {low:g} and {high:g}, not {value}.")
    return value


def whole(value: object, option: str, low: int, high: int) -> int:
    if isinstance(value, bool) or not hasattr(value, "__index__") or not low <= value.__index__() <= high:
        raise InputError(f"{option} must be a whole number from {low:,} to {high:,}, not {value}.")
    return int(value.__index__())


def choice(value: object, option: str, choices: Sequence[str]) -> str:
    word = str(value).strip().lower().replace("centered", "centred")
    if word not in choices:
        raise InputError(f"{option} cannot be '{value}'. {suggest(word, choices)}")
    return word


class TurbineSize(NamedTuple):
    """The sizes in which a user may give a length, as 2D or 2tip. With no hub height, the tip's is None."""

    diameter_m: float
    tip_m: float | None = None


def distance_m(value: object, option: str, size: TurbineSize) -> float:
    factors = {
        "": 1,
        **LENGTHS,
        "nmi": 1852,
        "d": size.diameter_m,
        **dict.fromkeys(("tip", "tips"), size.tip_m or math.nan),
    }
    if math.isnan(metres := quantity(value, option, factors, "2.5D, 2tip, 200m or 1nmi")):
        raise InputError(f"{option} is in tip heights, but the hub's height is not known. Give it with --hub-height.")
    if not re.search(r"(?i)[a-df-z]", str(value)) and 0 < metres < 20:
        raise InputError(f"{option} {value} could be rotor diameters or metres. Write {value}D or {value}m.")
    return within(metres, f"{option} (in metres)", 0, 100_000)


def bearing_deg(value: object, option: str) -> float:
    degrees = quantity(str(value).replace("°", ""), option, {"": 1, "deg": 1}, "240, clockwise from north")
    return within(degrees, option, -360, 360)


def limit(value: object, option: str, units: Mapping[str, float]) -> float | None:
    """Read a limit: a positive quantity, or None if the user lifted the limit by writing "none"."""
    if value is None or str(value).strip().lower() == "none":
        return None
    amount = quantity(value, option, units, "20, or none to lift the limit")
    if amount <= 0:
        raise InputError(f"{option} must be above zero, not {value}. Write none to lift the limit.")
    return amount


def length_km(value: object, option: str) -> float | None:
    return limit(value, option, {"": 1, "km": 1, "m": 1e-3})


def seconds(value: object) -> float:
    amount = quantity(
        value, "--time", {"": 1, "s": 1, "sec": 1, "m": 60, "min": 60, "h": 3600, "d": 86400}, "30s, 10m or 2h"
    )
    if amount <= 0:
        raise InputError(f"--time must be above zero, not {value}.")
    return amount
