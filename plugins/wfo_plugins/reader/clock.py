"""The time of day and the zone of each record, from the ways in which loggers and spreadsheets write them."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

import numpy as np

from wfo.plugin import Array

HOURS_AHEAD = {"z": 0, "utc": 0, "gmt": 0, "cet": 1, "mez": 1, "cest": 2, "mesz": 2, "bst": 1, "eet": 2, "eest": 3}
HOURS_AHEAD |= {"est": -5, "edt": -4, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}
_TIME = re.compile(
    r"(?i)[T_,;\s-]{0,4}+(?P<hour>\d\d?)(?:[:.h]?(?P<minute>[0-5]\d)(?::?(?P<second>[0-5]\d)(?:[.,]\d{1,9})?)?)?(?![\d:])"
    r"\s?(?:(?P<half>[ap])\.?m\b\.?)?\s?(?P<name>[a-z]{1,4}\b)?"
    r"(?:(?P<sign>[-+])(?P<ahead>\d\d?)(?::?(?P<more>\d\d))?$)?"
)
_ZONE = re.compile(
    r"(?:(?<![A-Za-z])(?i:utc|gmt)|UTC)(?![a-z])"
    r"(?: ?(?P<sign>[-+\u2212\u2013]) ?(?P<hours>\d\d?(?:[.,]\d\d?)?)(?::?(?P<more>\d\d))?)?"
)
_NAMED_ZONE = re.compile(r"\b(?:Africa|America|Asia|Atlantic|Australia|Europe|Pacific)/[A-Za-z_/]{3,40}")


def clock_of(texts: Sequence[str]) -> Array:
    """For each text such as "13:10" or "1:10 PM+01:00": the seconds since midnight, and those ahead of UTC, or NaN.

    An empty text is midnight, which spreadsheets leave out.
    """
    known = {text: _seconds(text[:60]) for text in set(texts)}
    return np.array([known[text] for text in texts], float).reshape(-1, 2)


def _seconds(text: str) -> tuple[float, float]:
    if not text.strip():
        return 0.0, math.nan
    if not (match := _TIME.match(text)) or int(match["hour"]) > (12 if match["half"] else 24):
        return math.nan, math.nan
    hour = int(match["hour"]) % 12 + 12 * (match["half"] in "pP") if match["half"] else int(match["hour"])
    ahead: float = HOURS_AHEAD.get((match["name"] or "").lower(), math.nan)
    if match["sign"]:
        ahead = (int(match["ahead"]) + int(match["more"] or 0) / 60) * (1 if match["sign"] == "+" else -1)
    return 3600 * hour + 60 * int(match["minute"] or 0) + int(match["second"] or 0), 3600 * ahead


def zone_in(text: str) -> str | None:
    """The zone that a heading or a line names beyond doubt. "CET" alone may or may not mean summer time too."""
    if named := _NAMED_ZONE.search(text):
        return named[0]
    if re.search(r"CET ?/ ?CEST|MEZ ?/ ?MESZ", text):
        return "CET"
    if match := _ZONE.search(text):
        hours = float((match["hours"] or "0").replace(",", ".")) + int(match["more"] or 0) / 60
        return zone_of_offset(3600 * hours * (1 if match["sign"] == "+" else -1))
    names = [name.lower() for name in re.findall(r"\b[A-Z]{3,4}\b", text) if name.lower() in HOURS_AHEAD]
    return zone_of_offset(3600 * HOURS_AHEAD[names[0]]) if len(names) == 1 and names != ["cet"] else None


def zone_of_offset(seconds: float) -> str:
    hours, minutes = divmod(round(abs(seconds) / 60), 60)
    return f"UTC{'-' if seconds < 0 else '+'}{hours:02}:{minutes:02}" if seconds else "UTC"
