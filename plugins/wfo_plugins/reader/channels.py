"""Telling from its name what a channel of a logger, a lidar or a weather model holds."""

from __future__ import annotations

import functools
import re
import unicodedata
from collections.abc import Mapping
from typing import NamedTuple

from wfo.plugin import InputError, suggest, units, without_height

SPEED, DIRECTION, DEVIATION, TURBULENCE = "wind speed", "direction", "deviation", "turbulence"
EAST, NORTH, DENSITY, TEMPERATURE, PRESSURE = "u", "v", "density", "temperature", "pressure"

SPEEDS, ANGLES = units.SPEEDS, units.ANGLES
UNITS: Mapping[str, Mapping[str, float]] = {
    **dict.fromkeys((SPEED, DEVIATION, EAST, NORTH), SPEEDS),
    DIRECTION: ANGLES,
    TURBULENCE: {"pct": 0.01, "percent": 0.01},
    DENSITY: units.DENSITIES,
    TEMPERATURE: {},
    PRESSURE: {},
}
KEYWORDS = {"speed": SPEED, "direction": DIRECTION, "turbulence": TURBULENCE, "deviation": DEVIATION}
KEYWORDS |= {"u": EAST, "v": NORTH, "density": DENSITY, "frequency": "frequency"}
# Each quantity with its alternative. If the user names a column for the alternative (say u), the quantity itself
# (speed) is not looked for among the headings.
RIVALS = {SPEED: EAST, DIRECTION: EAST, EAST: SPEED, NORTH: SPEED, TURBULENCE: DEVIATION, DEVIATION: TURBULENCE}
# For each quantity, a pattern of clear names and one of vague names, which count only if no clear name is found. The
# quantities are tried in this order.
NAMES = {
    TURBULENCE: ("ti|turb|turbintuid|turbulence|turbulenceintensity", ""),
    DENSITY: ("density|rho|airdensity", "de|dens"),
    EAST: ("eastward|zonal|ugrd|uwnd|ua|uas|u (?:component|comp|wind)|wind u", "u"),
    NORTH: ("northward|meridional|vgrd|vwnd|va|vas|v (?:component|comp|wind)|wind v", "v"),
    DIRECTION: (
        "(?:wind|mean|avg|w|h)?(?:direction|dir|direccion|richtung)(?:avg|mean|uid)?"
        "|h?wd|vane|drct|dd|sector ?cent(?:re|er)",
        "sector|angle|theta|bearing|d",
    ),
    SPEED: (
        "(?:meanwind|wind|mean|avg|w|h)?(?:speed|spd|velocity|velocidad|geschwindigkeit|vitesse)(?:avg|mean|bin|uid)?"
        "|h?ws|wsp|anem|anemometer|ff",
        "wind|vel|m",
    ),
    TEMPERATURE: ("temp|temperature", "t"),
    PRESSURE: ("pressure|pres|press|baro", "p|sp|ps|pre"),
}
DEVIATIONS = "(?:ws|spd|speed)?(?:std|sd|stdev|stddev|stdv|sigma|deviation|dispersion)"
# Words which show that a channel is something other than the mean horizontal wind.
NO_MEAN_WIND = "max|maximum|min|minimum|gusts?|vertical|upward|flags?|wave|swell|current|water|friction|neutral|stress"
UNWANTED = (
    f"{NO_MEAN_WIND}|peak|median|vert|z|up|quality|qc|status|valid|count|samples"
    "|availability|avail|packets|cnr|rotor|generator|tip|sea|compass|ship|gps|shear"
    "|veer|error|uncertainty|offset|slope|frequency|freq|probability|weibull|power|energy|run|deprecated|lower|upper"
    "|sound|radial|los|var|variance|cov|chill|dew|index|number|no|nr|date|time|units?"
    "|datastatus|samplestatus"
)
# A number after one of these words, as in "mast 12", is an identifier and not a height.
OWNERS = "mast|met|mm|tower|wtg|wt|wea|turbine|station|stn|site|logger|lidar|sn|id"
_NUMBER = r"\b0?([1-9]\d{1,2})\b"
FILLERS = r"\b(?:avg|average|mean|at|in|hub|horizontal|wind(?= \S))\b"


class Meaning(NamedTuple):
    """What a channel's name says about it. `is_vague` marks a name such as "d", which could mean something else."""

    quantity: str
    height_m: float | None = None
    unit: str = ""
    is_vague: bool = False


@functools.lru_cache(maxsize=4096)
def meaning_of(name: str) -> Meaning | None:
    if "|" in name:  # windPRO adds a description in the user's language, and the sensor's limits.
        return next(filter(None, map(meaning_of, name.split("|")[:2])), None)
    text, height = without_height(name)
    brackets = [units.in_brackets(inner) for inner in re.findall(r"[(\[]([^)\]]*+)[)\]]", text)]
    text = re.sub(r"(?i)(?<![a-z])ch(?:annel)?[ _]?\d+", " ", text)
    words = _words(re.sub(r"[(\[][^)\]]*[)\]]", " ", text))
    qualifiers = _words(text)
    if not words or re.search(rf"\b(?:{UNWANTED})\b", qualifiers) or len(words.split()) > 12:
        return None
    height = height or _bare_height(words)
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
            is_vague = not named or words == "dd"  # "DD" may be the day of the month.
            return Meaning(DEVIATION if is_deviation else quantity, height, unit, is_vague)
    if is_deviation and re.fullmatch(rf"(?:{DEVIATIONS}|standard|dev|avg|ms|m s|\d| )+", words):
        return Meaning(DEVIATION, height, _unit(words, brackets, SPEEDS), "ws" not in words and "sp" not in words)
    return None


def _bare_height(words: str) -> float | None:
    """The height that a number without a unit gives, as in "ws 80".

    The number of a mast or a turbine is ignored, and a number after the quantity's name is preferred to one before it.
    """
    words = re.sub(rf"\b(?:{OWNERS}) \d+\b", "", words)
    quantity = re.search(rf"\b(?:{'|'.join(clear for clear, _ in NAMES.values())})\b", words)
    before, after = (words[: quantity.start()], words[quantity.start() :]) if quantity else ("", words)
    # Before the quantity's name, a letter with a number, such as M45 or T12, is also an identifier.
    bare = re.search(_NUMBER, after) or re.search(_NUMBER, re.sub(r"\b[a-gi-y] \d+\b", "", before))
    return float(bare[1]) if bare else None


def named_channels(option: str | None) -> dict[str, str]:
    """The heading for each quantity, from --wind-columns."""
    pieces = re.split(r",(?=\s*\w+\s*=)" if "=" in (option or "") else ",", option) if option else []
    named = {}
    for usual, piece in zip([*KEYWORDS, *[""] * len(pieces)], pieces, strict=False):
        key, _, heading = piece.partition("=") if "=" in piece else (usual, "", piece)
        key = {"ti": "turbulence", "std": "deviation", "ws": "speed", "wd": "direction"}.get(key.strip(), key.strip())
        if key not in KEYWORDS:
            raise InputError(f"--wind-columns has no '{key}'. {suggest(key, KEYWORDS)}")
        named[KEYWORDS[key]] = heading.strip()
    return named


def _words(text: str) -> str:
    """Lower-case words and numbers, parted by spaces."""
    text = unicodedata.normalize("NFKD", re.sub("[°º]", " deg ", text).replace("%", " pct "))
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", re.sub("[\u0300-\u036f]", "", text))
    return " ".join(re.findall(r"[a-z]+|\d+", text.lower()))


def _unit(words: str, brackets: list[str], factors: Mapping[str, float]) -> str:
    """The unit in a channel's name, or "".

    A known unit counts wherever it stands. Otherwise it is the text in the last brackets, unless that is a remark such
    as "(avg)".
    """
    parts = words.split()[1:]
    joined = ["".join(parts[start : start + count]) for count in (3, 2, 1) for start in range(len(parts))]
    known = [unit for unit in (*brackets, *joined) if unit in factors]
    way = "(?:going|blowing|blows|coming)?(?:from|to|towards?)"
    remark = rf"avg|mean|average|true|{way}|[nsew]{{1,3}}|[a-d]|\d*|{DEVIATIONS}"
    return next(iter(known or [inner for inner in brackets[-1:] if factors and not re.fullmatch(remark, inner)]), "")
