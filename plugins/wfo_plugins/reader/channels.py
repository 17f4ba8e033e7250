"""Telling from its name what a channel of a logger, a lidar or a weather model holds."""

from __future__ import annotations

import functools
import math
import re
import unicodedata
from collections.abc import Mapping
from typing import NamedTuple

from wfo.plugin import InputError, suggest, without_height

SPEED, DIRECTION, DEVIATION, TURBULENCE = "wind speed", "direction", "deviation", "turbulence"
EAST, NORTH, DENSITY, TEMPERATURE, PRESSURE = "u", "v", "density", "temperature", "pressure"

SPEEDS = dict.fromkeys(("ms", "mps", "ms1", "msec", "metressecond", "meterssecond", "meterspersecond"), 1.0)
SPEEDS |= dict.fromkeys(("kmh", "kph", "kmhr", "kmh1"), 1 / 3.6) | {"mph": 0.44704, "fts": 0.3048, "cms": 0.01}
SPEEDS |= dict.fromkeys(("knots", "knot", "kn", "kt", "kts"), 1852 / 3600)
ANGLES = dict.fromkeys(("deg", "degree", "degrees", "degn", "degt", "degtrue", "degreetrue", "degreestrue"), 1.0)
ANGLES |= dict.fromkeys(("rad", "radians"), 180 / math.pi) | {"grad": 1.0, "adeg": 1.0}
UNITS: Mapping[str, Mapping[str, float]] = {
    **dict.fromkeys((SPEED, DEVIATION, EAST, NORTH), SPEEDS),
    DIRECTION: ANGLES,
    TURBULENCE: {"pct": 0.01, "percent": 0.01},
    DENSITY: {"kgm3": 1.0},
    TEMPERATURE: {},
    PRESSURE: {},
}
# Tried in this order. The second pattern counts only where nothing has a clearer name.
NAMES = {
    TURBULENCE: ("ti|turb|turbulence|turbulenceintensity", ""),
    DENSITY: ("density|rho|airdensity", ""),
    EAST: ("eastward|zonal|ugrd|uwnd|ua|uas|u (?:component|comp|wind)|wind u", "u"),
    NORTH: ("northward|meridional|vgrd|vwnd|va|vas|v (?:component|comp|wind)|wind v", "v"),
    DIRECTION: (
        "(?:wind|mean|avg|w|h)?(?:direction|dir|direccion|richtung)(?:avg|mean)?"
        "|h?wd|vane|drct|dd|sector ?cent(?:re|er)",
        "sector|angle|theta|bearing|d",
    ),
    SPEED: (
        "(?:wind|mean|avg|w|h)?(?:speed|spd|velocity|velocidad|geschwindigkeit|vitesse)(?:avg|mean|bin)?"
        "|h?ws|wsp|anem|anemometer|ff",
        "wind|vel|m",
    ),
    TEMPERATURE: ("temp|temperature", "t"),
    PRESSURE: ("pressure|pres|press|baro", "p|sp|ps"),
}
DEVIATIONS = "(?:ws|spd|speed)?(?:std|sd|stdev|stddev|stdv|sigma|deviation|dispersion)"
# Words that make it another thing than the mean of the horizontal wind.
NO_MEAN_WIND = "max|maximum|min|minimum|gusts?|vertical|upward|flags?|wave|swell|current|water|friction|neutral|stress"
UNWANTED = (
    f"{NO_MEAN_WIND}|peak|median|vert|z|up|quality|qc|status|valid|count|samples"
    "|availability|avail|packets|cnr|rotor|generator|tip|sea|compass|ship|gps|shear"
    "|veer|error|uncertainty|offset|slope|frequency|freq|probability|weibull|power|energy|run|deprecated|lower|upper"
    "|sound|radial|los|var|variance|cov|chill|dew|index|number|no|nr|date|time"
)
FILLERS = r"\b(?:avg|average|mean|at|in|hub|horizontal|wind(?= \S))\b"


class Meaning(NamedTuple):
    quantity: str
    height_m: float | None = None
    unit: str = ""
    is_vague: bool = False


@functools.lru_cache(maxsize=4096)
def meaning_of(name: str) -> Meaning | None:
    text, height = without_height(name)
    brackets = [_squeezed(inner) for inner in re.findall(r"[(\[]([^)\]]*)[)\]]", text)]
    text = re.sub(r"(?i)(?<![a-z])ch(?:annel)?[ _]?\d+", " ", text)
    words = _words(re.sub(r"[(\[][^)\]]*[)\]]", " ", text))
    qualifiers = _words(text)
    if not words or re.search(rf"\b(?:{UNWANTED})\b", qualifiers) or len(words.split()) > 12:
        return None
    if height is None and (bare := re.search(r"\b0?([1-9]\d{1,2})\b", words)):
        height = float(bare[1])
    is_deviation = bool(re.search(rf"\b(?:{DEVIATIONS})\b", qualifiers))
    named = [quantity for quantity, (clear, _) in NAMES.items() if re.search(rf"\b(?:{clear})\b", words)]
    for quantity in named[:1] or NAMES:
        unit = _unit(words, brackets, UNITS[quantity])
        core = re.sub(
            rf"{FILLERS}|\d|\b(?:{DEVIATIONS}|{'|'.join(UNITS[quantity]) or '$^'})\b", "", words.replace(" m s", " ms")
        )
        if named or re.fullmatch(NAMES[quantity][1] or "(?!)", core.strip()):
            if is_deviation and quantity not in (SPEED, EAST, NORTH):
                return None
            if is_deviation and quantity != SPEED and named:
                return None
            return Meaning(DEVIATION if is_deviation else quantity, height, unit, not named)
    if is_deviation and re.fullmatch(rf"(?:{DEVIATIONS}|standard|dev|avg|ms|m s|\d| )+", words):
        return Meaning(DEVIATION, height, _unit(words, brackets, SPEEDS), "ws" not in words and "sp" not in words)
    return None


def named_channels(option: str | None) -> dict[str, str]:
    """The heading for each quantity, from --wind-columns."""
    quantities = {"speed": SPEED, "direction": DIRECTION, "turbulence": TURBULENCE, "deviation": DEVIATION}
    quantities |= {"u": EAST, "v": NORTH, "density": DENSITY, "frequency": "frequency"}
    pieces = re.split(r",(?=\s*\w+\s*=)" if "=" in (option or "") else ",", option) if option else []
    named = {}
    for usual, piece in zip([*quantities, *[""] * len(pieces)], pieces, strict=False):
        key, _, heading = piece.partition("=") if "=" in piece else (usual, "", piece)
        key = {"ti": "turbulence", "std": "deviation", "ws": "speed", "wd": "direction"}.get(key.strip(), key.strip())
        if key not in quantities:
            raise InputError(f"--wind-columns has no '{key}'. {suggest(key, quantities)}")
        named[quantities[key]] = heading.strip()
    return named


def is_overruled(quantity: str, name: str, named: Mapping[str, str]) -> bool:
    """Whether a channel that would be taken by its name must give way to those that the user named."""
    rivals = {SPEED: EAST, DIRECTION: EAST, EAST: SPEED, NORTH: SPEED, TURBULENCE: DEVIATION, DEVIATION: TURBULENCE}
    return rivals.get(quantity) in named or name.lower() in map(str.lower, named.values())


def _squeezed(text: str) -> str:
    return _words(text).replace(" ", "")


def _words(text: str) -> str:
    """Lower-case words and numbers, parted by spaces."""
    text = unicodedata.normalize("NFKD", re.sub("[°º]", " deg ", text).replace("%", " pct "))
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", re.sub("[\u0300-\u036f]", "", text))
    return " ".join(re.findall(r"[a-z]+|\d+", text.lower()))


def _unit(words: str, brackets: list[str], units: Mapping[str, float]) -> str:
    """One that is known, wherever it stands; else what the last brackets hold, unless that is a remark."""
    parts = words.split()[1:]
    joined = ["".join(parts[start : start + count]) for count in (3, 2, 1) for start in range(len(parts))]
    known = [unit for unit in (*brackets, *joined) if unit in units]
    remark = rf"avg|mean|average|true|from|to|towards|[nsew]{{1,3}}|[a-d]|\d*|{DEVIATIONS}"
    return next(iter(known or [inner for inner in brackets[-1:] if units and not re.fullmatch(remark, inner)]), "")
