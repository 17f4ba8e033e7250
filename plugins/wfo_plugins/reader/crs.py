"""Recognises coordinate systems as files write them: an EPSG code, a UTM zone in words, or a .prj file."""

from __future__ import annotations

import contextlib
import re
from pathlib import Path

import numpy as np

from wfo.plugin import LONGITUDE_LATITUDE, Array, Evidence, InputError, fault, read_text, system_named, units

EPSG_CODE = r"(?i)epsg\W{0,3}(\d{4,5})(?!\d)"
_UTM_ZONE = re.compile(
    r"(?i)(?:utm|mga)[ _-]?(?:\(?(north|south)\)?)?[^\d]{0,12}?(\d\d?)(?!\d) ?(north|south|[c-x](?![a-z]))?"
)
# For each datum: the EPSG code of its longitude and latitude, then the base codes of its northern and southern UTM
# zones. A zone's EPSG code is the base plus the zone's number.
_DATUMS = {
    "etrs": (4258, 25800, None),
    "nad83": (4269, 26900, None),
    "nad27": (4267, 26700, None),
    "ed50": (4230, 23000, None),
    "gda94": (4283, None, 28300),
    "gda2020": (7844, None, 7800),
    "wgs": (4326, 32600, 32700),
}
_BANDS = list("cdefghjklmnpqrstuvwx")


def parse_crs(text: str, northing: float = 0.0) -> str | None:
    """The system that a cell, a heading or a line names, if it names one in full."""
    if re.match(r"\s*+(?:[A-Z_]++\[|\+proj=)", text):
        return text.strip()
    if code := re.search(EPSG_CODE, text) or re.fullmatch(r"\s*+(\d{4,5})(?:\.0)?\s*+", text):
        return f"EPSG:{code[1]}"
    if " / " in text and len(text) < 100:  # As the EPSG registry names them.
        with contextlib.suppress(InputError):
            if (system := system_named(text.strip())).name.lower() == text.strip().lower():
                return str(system.to_string())
    datum = next((name for name in _DATUMS if name in units.squeezed(text)), "wgs")
    _, north, south = _DATUMS[datum]
    zone = _UTM_ZONE.search(re.sub(r"(?i)(?:wgs|etrs|nad|ed|gda)[ _-]?\d++", "", text[:200]))
    if zone is None or not 1 <= int(zone[2]) <= 60:
        return None
    side = (zone[1] or zone[3] or "").lower()
    if side in _BANDS and _is_in_band(side, northing):
        side = "north" if side >= "n" else "south"
    only = None if north and south else north or south
    first = {"n": north, "north": north, "s": south, "south": south}.get(side, only)
    return f"EPSG:{first + int(zone[2])}" if first else None


def _is_in_band(letter: str, northing: float) -> bool:
    """Whether the northing lies in the UTM latitude band with this letter.

    The letter after a zone may be a band, as in 32U, instead of a hemisphere. Even S is a band, north of the equator.
    """
    middle = -76 + 8 * _BANDS.index(letter)
    return abs(northing - 1e7 * (middle < 0) - 111_000 * middle) < 550_000


def users_system(said: str | None) -> Evidence | None:
    """The coordinate system that the user gave with `#crs=`, if any."""
    return None if said is None else Evidence.of_user(parse_crs(said) or said, "#crs=")


def in_units_of(crs: str | None, metres: Array, stated_unit_m: float) -> Array:
    """Convert coordinates from metres to the unit of their coordinate system, so that they are not scaled twice.

    `stated_unit_m` is the length in metres of the unit in which the file gave them.
    """
    if crs is None or not (system := system_named(crs)).is_projected:
        return metres
    own_unit_m = system.axis_info[0].unit_conversion_factor
    # "ft" is taken as the system's own foot: survey and international feet differ by metres over a US state's width.
    return np.asarray(metres / (stated_unit_m if abs(stated_unit_m / own_unit_m - 1) < 1e-5 else own_unit_m))


def split_vertical(crs: str | None) -> tuple[str | None, str | None]:
    """Split a coordinate system into its horizontal system and the unit of its heights (None if it has no heights)."""
    if crs is None or not (system := system_named(crs)).is_compound:
        return crs, None
    horizontal, vertical = system.sub_crs_list[:2]
    code = horizontal.to_epsg()
    return f"EPSG:{code}" if code else horizontal.to_wkt(), vertical.axis_info[0].unit_name


def read_prj(path: Path) -> tuple[str | None, str | None]:
    """The horizontal coordinate system and the unit of heights in a .prj file.

    The file may be well-known text, or in ArcInfo's older form with a keyword and a value on each line.
    """
    text = read_text(path).strip()
    try:
        return _arc_info(text) if text.lower().startswith("projection") else split_vertical(text)
    except InputError:
        mend = "State the system after the grid's name, as in FILE#crs=EPSG:32632."
        raise fault(path, f"holds no coordinate system that wfo knows (it begins '{text[:40]}'). {mend}") from None


def _arc_info(text: str) -> tuple[str | None, str | None]:
    lines = (line.lower().split() for line in text.splitlines())
    said = {words[0]: words[1] for words in lines if len(words) > 1}
    datum = {"eur": "ed50", "nar": "nad83", "nas": "nad27"}.get(said.get("datum", "")[:3], said.get("datum", "wgs"))
    heights = None if said.get("zunits", "no") == "no" else said["zunits"]
    known = next((codes for name, codes in _DATUMS.items() if datum.startswith(name)), None)
    if known and said.get("projection") == "geographic" and said.get("units", "dd") == "dd":
        return LONGITUDE_LATITUDE if known[0] == 4326 else f"EPSG:{known[0]}", heights
    zone, is_shifted = said.get("zone", ""), said.get("yshift", "0").startswith("10000000")
    crs = parse_crs(f"{datum} UTM {zone.lstrip('-')} {'south' if is_shifted or '-' in zone else 'north'}")
    if known and crs and said.get("projection") == "utm" and said.get("units", "meters") == "meters":
        return crs, heights
    raise InputError
