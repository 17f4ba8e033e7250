"""Positions in a table: metres, or degrees however they are written."""

from __future__ import annotations

import re
from collections.abc import Callable

import attrs
import numpy as np

from wfo.plugin import LONGITUDE_LATITUDE, Array, Column, Draft, Shape, Table, fault, warn
from wfo_plugins.reader.csv.columns import DEGREES, METRES

_NUMBER = r"\d+(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"(?P<before>[NSEWO])?\s*(?P<minus>-)?(?P<degrees>{_NUMBER})(?:[^\w.,]|d|º)*"
    rf"(?:(?<!\d)(?P<minutes>{_NUMBER})(?:[^\w.,]|m)*(?:(?<!\d)(?P<seconds>{_NUMBER})\W*)?)?(?P<after>[NSEWO])?"
)
AGREE_M = 25.0  # Degrees are often rounded to four places.


def _angle_reader(positive: str, negative: str) -> Callable[[str], float | None]:
    def angle(cell: str) -> float | None:
        match = _ANGLE.fullmatch(cell.replace("\u2212", "-"))
        if not match or not (match["minutes"] or match["before"] or match["after"]):
            return None
        side = match["before"] or match["after"] or positive
        parts = [float((match[name] or "0").replace(",", ".")) for name in ("degrees", "minutes", "seconds")]
        if side not in (positive, negative) or max(parts[1:]) >= 60 or (match["minutes"] and parts[0] % 1):
            return None
        return (parts[0] + parts[1] / 60 + parts[2] / 3600) * (-1 if match["minus"] or side == negative else 1)

    return angle


def _sides(positive: str, negative: str) -> dict[str, float]:
    signs = {positive: 1.0, positive[0]: 1.0, negative: -1.0, negative[0]: -1.0}
    units = {f"{unit}{side}": sign for unit in ("", "deg", "degrees") for side, sign in signs.items()}
    return {**DEGREES, **units, "dms": 1.0, "ddm": 1.0, "wgs84": 1.0}


X = Column(
    "x",
    "x easting eastings xcoord xcoordinate xpos xposition posx pointx centroidx coordx layoutx rechtswert",
    "east e xc ost",
    METRES,
)
Y = Column(
    "y",
    "y northing northings ycoord ycoordinate ypos yposition posy pointy centroidy coordy layouty hochwert",
    "north n yc nord",
    METRES,
)
LONGITUDE = Column(
    "longitude",
    "longitude lon long lng xlong xlon longitud langengrad",
    units=_sides("east", "west"),
    parse=_angle_reader("E", "W"),
)
LATITUDE = Column(
    "latitude", "latitude lat ylat latitud breitengrad", units=_sides("north", "south"), parse=_angle_reader("N", "S")
)
COORDINATES = (X, Y, LONGITUDE, LATITUDE)


def read_points(table: Table, given: Draft) -> tuple[Array, str | None]:
    """The points and their coordinate system, if the table shows it."""
    has_degrees = "longitude" in table and "latitude" in table
    if not ("x" in table and "y" in table) and ("longitude" in table or "latitude" in table):
        return _degrees(table), LONGITUDE_LATITUDE
    points = np.column_stack([table.numbers("x", -1e8, 1e8), table.numbers("y", -1e8, 1e8)])
    if Shape.of_points(points).looks_geographic:
        if has_degrees:
            return _degrees(table), LONGITUDE_LATITUDE
        raise fault(
            table.path,
            "its x and y span less than 10, too little for metres. If they are degrees, name the columns "
            "longitude and latitude; if kilometres, x_km and y_km.",
        )
    if code := re.search(r"(?i)epsg\W*(\d{4,5})", table.headings["x"].text):
        return points, f"EPSG:{code[1]}"
    if has_degrees and given.crs is None:
        if crs := _utm_zone_of(points, table):
            return points, crs
        warn(
            f"{table.source}: its x and y are read, but are not in the UTM zone of its degrees. "
            "Name their system with --crs."
        )
    return points, None


def _degrees(table: Table, gaps: bool = False) -> Array:
    return np.column_stack([_angles(table, "longitude", -180, 360, gaps), _angles(table, "latitude", -90, 90, gaps)])


def _angles(table: Table, key: str, low: float, high: float, gaps: bool) -> Array:
    """With any minutes, seconds and hemisphere that stand in columns of their own."""
    angles = table.numbers(key, low, high, gaps)
    for heading in table.others:
        if match := re.fullmatch(rf"(?i){key[:3]}[a-z]*?\W*_?(min|sec|hem|dir|ns|ew)[a-z]*\W*", heading):
            if match[1].lower() in ("min", "sec"):
                part = table.with_column("part", attrs.evolve(X, units={}), heading).numbers("part", 0, 60, gaps)
                angles = angles + np.copysign(part / (60 if match[1].lower() == "min" else 3600), angles)
            else:
                angles = np.where(
                    [cell[:1].upper() in ("S", "W") for cell in table.fields()[heading]], -np.abs(angles), angles
                )
    return angles


def _utm_zone_of(points: Array, table: Table) -> str | None:
    import pyproj

    degrees = _degrees(table, gaps=True)
    known = ~np.isnan(degrees).any(axis=1)
    if not known.any():
        return None
    longitude, latitude = degrees[known][0]
    for step in (0, -1, 1):
        crs = f"EPSG:{(32601 if latitude >= 0 else 32701) + int((longitude + 180) // 6 + step) % 60}"
        placed = pyproj.Transformer.from_crs(LONGITUDE_LATITUDE, crs, always_xy=True).transform(
            *degrees[known].T.tolist()
        )
        if np.abs(np.column_stack(placed) - points[known]).max() < AGREE_M:
            return crs
    return None
