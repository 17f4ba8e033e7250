"""Every unit that a file may state, with the factor to wfo's own: metres, m/s, degrees, kW, kg/m3 and fractions.

The tables' keys are in the normal form that `spelled` gives: lower case, with no spaces or punctuation. So "km/h"
and "KM/H" are both found as "kmh", and "km h-1" as "kmh1".
"""

from __future__ import annotations

import math
import re
import unicodedata

FOOT_M, SURVEY_FOOT_M = 0.3048, 1200 / 3937


def _factors(*rows: tuple[str, float]) -> dict[str, float]:
    return {name: factor for names, factor in rows for name in names.split()}


LENGTHS = _factors(
    ("m meter meters metre metres", 1.0),
    ("km kilometer kilometers kilometre kilometres", 1000.0),
    ("ft foot feet", FOOT_M),
    ("usft ftus footus usfoot usfeet ussurveyfoot ussurveyfeet surveyfeet", SURVEY_FOOT_M),
    ("dm", 0.1),
    ("cm", 0.01),
    ("fathom fathoms", 6 * FOOT_M),
)
SPEEDS = _factors(
    ("ms mps ms1 msec metressecond meterssecond meterspersecond metrespersecond metersecond1", 1.0),
    ("kmh kph kmhr kmh1 kmph kilometersperhour kilometresperhour", 1 / 3.6),
    ("mph milesperhour mileshour", 0.44704),
    ("knots knot kn kt kts", 1852 / 3600),
    ("fts ftsec feetpersecond", FOOT_M),
    ("01ms", 0.1),
    ("cms cms1", 0.01),
)
ANGLES = _factors(
    ("deg degree degrees degn degt degtrue degreetrue degreestrue grad adeg", 1.0),
    ("rad radians", 180 / math.pi),
    ("tensofdeg tensofdegrees 10sdeg 10sdegrees 10sofdeg 10sofdegrees 10deg", 10.0),
)
POWERS = _factors(("kw kilowatt kilowatts", 1.0), ("w watt watts", 1e-3), ("mw megawatt megawatts", 1e3))
SHARES = _factors(("pct percent", 0.01), ("permille", 0.001))
DENSITIES = _factors(("kgm3 km3", 1.0), ("lbft3", 16.01846))  # Vortex writes k/m3.
KNOWN = LENGTHS | SPEEDS | ANGLES | POWERS | SHARES | DENSITIES

_IN_OTHER_SCRIPTS = {
    spelling: unit
    for unit, spellings in {
        "m": "м 米",
        "km": "км 千米 公里",
        "ms": "мс 米秒 米每秒",
        "kmh": "кмч 千米时 千米小时 公里小时",
        "deg": "град градусы 度",
        "kw": "квт 千瓦",
        "mw": "мвт 兆瓦",
    }.items()
    for spelling in spellings.split()
}

_SHOWN = {"ms": "m/s", "kmh": "km/h", "01ms": "0.1 m/s", "pct": "%", "kw": "kW", "mw": "MW", "w": "W", "kgm3": "kg/m3"}
_SHOWN |= {"ms1": "m/s", "km3": "kg/m3", "fts": "ft/s", "cms": "cm/s", "ussurveyfoot": "US survey feet"}


def shown(unit: str) -> str:
    return _SHOWN.get(unit, unit)


def in_brackets(text: str) -> str:
    """The unit named by the text in a heading's brackets, in normal form.

    A remark after the unit is dropped, as in "ft MLLW". A factor is not, so "m/s x10" remains an unknown unit.
    """
    if (whole := spelled(text)) in KNOWN:
        return whole
    first, *remark = text.replace(",", " ").split() or [""]
    is_remark = all(
        re.fullmatch(r"(?i)(?!per$|times$)[a-z.]{2,}\d*", word) and spelled(word) not in KNOWN for word in remark
    )
    return spelled(first) if is_remark and spelled(first) in KNOWN else whole


def squeezed(text: str) -> str:
    """The text reduced to lower-case Latin letters and digits, with signs such as % spelled out ("pct")."""
    text = unicodedata.normalize(
        "NFKD", text.lower().replace("%", "pct").replace("°", "deg").replace("º", "deg").replace("‰", "permille")
    )
    return re.sub(r"[^a-z0-9]", "", text)


def spelled(unit: str) -> str:
    """A unit in the normal form that the keys of this module's tables have.

    A unit in an unknown script keeps its letters, so that it is not mistaken for a missing unit.
    """
    letters = re.sub(r"[\W_]", "", unit.lower())
    return _IN_OTHER_SCRIPTS.get(letters) or squeezed(unit) or letters
