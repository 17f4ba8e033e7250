"""Positions in a table: metres, or degrees however they are written."""

from __future__ import annotations

import re
from collections.abc import Callable

import attrs
import numpy as np

from wfo.plugin import (
    LONGITUDE_LATITUDE,
    Array,
    Column,
    Draft,
    Evidence,
    InputError,
    Shape,
    Table,
    account,
    fault,
    settle,
    system_named,
    units,
    warn,
)
from wfo_plugins.reader.crs import in_units_of, parse_crs
from wfo_plugins.reader.csv.stated_crs import stated_systems
from wfo_plugins.reader.fields import words_of

DEGREES = dict.fromkeys(("deg", "degree", "degrees", "dd", "decimaldegrees", "grad"), 1.0)
_NUMBER = r"\d++(?:[.,]\d++)?"
_ANGLE = re.compile(
    rf"(?P<before>[NSEWO])?\s*+(?P<minus>-)?(?P<degrees>{_NUMBER})(?:[^\w.,]|d|º)*+"
    rf"(?:(?P<minutes>{_NUMBER})(?:[^\w.,]|m)*+(?:(?P<seconds>{_NUMBER})\W*+)?)?(?P<after>[NSEWO])?"
)
# A lone O is not here: it is east in German and Dutch, but west in French and Spanish.
_SIDES = {
    "latitude": ("n|north|nord|norte", "s|south|süd|sud|sur"),
    "longitude": ("e|east|ost|este?", "w|west|oeste|ouest"),
}
# x and y agree with a row's longitude and latitude if they are this close. Degrees are often rounded to four places.
AGREE_M = 25.0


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


_PLACES = "coordinate position horizontal koordinaten"
X = Column(
    "x",
    "x easting eastings xcoord xcoordinate xpos xposition posx pointx centroidx coordx layoutx rechtswert",
    "east e xc ost",
    units.LENGTHS,
    family=_PLACES,
)
Y = Column(
    "y",
    "y northing northings ycoord ycoordinate ypos yposition posy pointy centroidy coordy layouty hochwert",
    "north n yc nord",
    units.LENGTHS,
    family=_PLACES,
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


def read_points(table: Table, given: Draft, may_be_degrees: bool = False) -> tuple[Array, str | None]:
    """The table's points, and their coordinate system if the table shows it.

    With `may_be_degrees`, columns x and y that look like degrees are accepted instead of refused.
    """
    has_degrees = "longitude" in table and "latitude" in table
    if _prefers_degrees(table):
        return _in_degrees(table, given)
    table = _with_axes_as_named(table)
    try:
        points = np.column_stack([table.numbers("x", -1e8, 1e8), table.numbers("y", -1e8, 1e8)])
    except InputError as error:
        if not table.is_named("x"):
            raise
        try:
            return _in_degrees(_xy_as_degrees(table), given)
        except InputError:
            raise error from None
    systems = stated_systems(table, points, given)
    if systems is not None and system_named(systems[0]).is_geographic:
        return points, systems[0]
    if Shape.of_points(points).looks_geographic and not (may_be_degrees and not has_degrees):
        if has_degrees or table.is_named("x"):
            return _in_degrees(table if has_degrees else _xy_as_degrees(table), given)
        raise fault(
            table.path,
            "its x and y span less than 10, too little for metres. If they are degrees, name the columns "
            "longitude and latitude, or add '#crs=EPSG:4326'; if kilometres, x_km and y_km.",
        )
    crs = systems[0] if systems else None
    if unit := table.unit("x"):
        points = in_units_of(crs or (given.crs and parse_crs(given.crs)) or given.crs, points, units.LENGTHS[unit])
    elif crs is not None and (own_unit := system_named(crs).axis_info[0].unit_name) != "metre":
        account().columns |= {table.headings[key].text: f"{key}, in its system's {own_unit}" for key in "xy"}
    if systems is not None:
        return _in_one_system(points, systems), crs
    if has_degrees and given.crs is None:
        if crs := _utm_zone_of(points, table):
            account().facts["coordinate system"] = f"{crs}, in which its x and y agree with its degrees"
            return points, crs
        warn(
            f"{table.source}: its x and y are read, but are not in the UTM zone of its degrees. "
            "Name their system with --crs."
        )
    return points, None


def _with_axes_as_named(table: Table) -> Table:
    """Swap x and y if their headings say so. Surveyors call the northing X, and write "X (Northing)"."""
    if "x" not in table or "y" not in table:
        return table
    x, y = table.headings["x"], table.headings["y"]
    if x.unit.startswith(("north", "hoch")) and y.unit.startswith(("east", "rechts")):
        x, y = y, x
    for column, heading, names in ((X, x, "east(?:ing)?|rechts(?:wert)?"), (Y, y, "north(?:ing)?|hoch(?:wert)?")):
        if axis := re.match(f"{names}|[xy]$", heading.unit):
            named = attrs.evolve(column, named=heading.text if table.is_named(column.key) else None)
            table = table.with_column(column.key, named, heading._replace(unit=heading.unit[axis.end() :]))
    return table


def coordinate_keys(table: Table) -> tuple[str, str]:
    return ("longitude", "latitude") if _prefers_degrees(table) else ("x", "y")


def _prefers_degrees(table: Table) -> bool:
    if table.is_named("longitude") or table.is_named("latitude"):
        return True
    return not ("x" in table and "y" in table) and ("longitude" in table or "latitude" in table)


def _xy_as_degrees(table: Table) -> Table:
    for key, column in (("x", LONGITUDE), ("y", LATITUDE)):
        table = table.with_column(column.key, column, table.headings[key]._replace(unit=""))
    reason = Evidence.guess("longitude and latitude", "they cannot be metres")
    settle(table.source, "x and y", reason, overrule="FILE#x_unit=km#y_unit=km")
    return table


def _in_degrees(table: Table, given: Draft) -> tuple[Array, str]:
    points = _degrees(table)
    systems = stated_systems(table, points, given)
    return points, systems[0] if systems and system_named(systems[0]).is_geographic else LONGITUDE_LATITUDE


def _in_one_system(points: Array, systems: list[str]) -> Array:
    """Convert all points to the first row's system. A register that spans UTM zones has a system for each row."""
    for other in set(systems) - {systems[0]}:
        import pyproj

        rows = np.array(systems) == other
        moved = pyproj.Transformer.from_crs(system_named(other), system_named(systems[0]), always_xy=True)
        points[rows] = np.column_stack(moved.transform(*points[rows].T.tolist()))
    return points


def _degrees(table: Table, gaps: bool = False) -> Array:
    return np.column_stack([_angles(table, "longitude", -180, 360, gaps), _angles(table, "latitude", -90, 90, gaps)])


def _angles(table: Table, key: str, low: float, high: float, gaps: bool) -> Array:
    """Longitudes or latitudes in degrees, including any minutes, seconds and hemisphere in columns of their own."""
    angles = table.numbers(key, low, high, gaps)
    positive, negative = _SIDES[key]
    hemispheres = [table.next_to(key)]
    for heading in table.others:
        name = re.fullmatch(rf"(?i){key[:3]}[a-z]*?\W*_?(min|sec|hem|dir|ns|ew)[a-z]*\W*", heading[:99])
        if name and name[1].lower() in ("min", "sec"):
            part = table.with_column("part", attrs.evolve(X, units={}), heading).numbers("part", 0, 60, gaps)
            angles = angles + np.copysign(part / (60 if name[1].lower() == "min" else 3600), angles)
            account().columns[heading] = f"a part of the {key}"
        elif name or re.fullmatch(r"n ?s|s ?n|e ?w|w ?e|hem\w*", words_of(heading)):
            hemispheres.append((heading, table.fields()[heading]))
    for heading, cells in hemispheres:
        sides = [cell.lower().rstrip(".") for cell in cells]
        if key == "longitude" and "o" in sides and set(sides) <= {"o", "e", "w", ""}:
            if not {"e", "w"} & set(sides):
                raise fault(table.path, f"the O in its column '{heading}' may be east or west. Write E or W.")
            sides = [side.replace("o", "e" if "w" in sides else "w") for side in sides]
        if any(sides) and all(re.fullmatch(f"{positive}|{negative}|", side) for side in set(sides)):
            angles = np.where([bool(re.fullmatch(negative, side)) for side in sides], -np.abs(angles), angles)
            account().columns[heading] = f"a part of the {key}"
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
