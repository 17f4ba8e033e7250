"""Reads a table of wind, and decides whether its rows are Weibull sectors, wind states or a time series.

A wind state is one direction and one speed, with its frequency.
"""

from __future__ import annotations

import contextlib
import re
from pathlib import Path

import attrs
import numpy as np

from wfo.plugin import (
    Column,
    Draft,
    Heading,
    InputError,
    Table,
    Wind,
    account,
    fault,
    read_table,
    suffix_of,
    units,
    warn,
)
from wfo_plugins.reader import channels
from wfo_plugins.reader.channels import DIRECTION, SPEED, SPEEDS
from wfo_plugins.reader.csv import wind_metadata
from wfo_plugins.reader.csv.calendar import TIME
from wfo_plugins.reader.csv.columns import constant
from wfo_plugins.reader.csv.coordinates import COORDINATES
from wfo_plugins.reader.csv.directions import with_compass
from wfo_plugins.reader.csv.roses import read_sectors, read_states
from wfo_plugins.reader.csv.time_series import read_series
from wfo_plugins.reader.frequencies import WHOLES

FREQUENCY = Column(
    "frequency",
    "frequency freq probability prob weight weights freqval sectorfrequency sectorprobability occurrence haufigkeit",
    "f p w count counts hours share fraction percent percentage pct",
    units.SHARES | {"h": 1.0, "hours": 1.0},
)
WEIBULL_A = Column(
    "Weibull A",
    "weibulla weibullscale weibullc aweibull aparameter aparam parametera weibullaparameter scaleparameter scalefactor",
    "a c scale",
    SPEEDS,
    family="speed",
)
WEIBULL_K = Column(
    "Weibull k",
    "weibullk weibullshape kweibull kparameter kparam parameterk weibullkparameter shapeparameter shapefactor",
    "k shape",
)
HEIGHT = Column("height", "height measurementheight", units=units.LENGTHS, incidental=True)
PLACES = (
    *(attrs.evolve(column, vague="", family="", incidental=True) for column in COORDINATES),
    Column("location", "locationid", incidental=True),
)
USUAL_NAMES = {SPEED: "windspeed speed ws", DIRECTION: "direction wd", channels.TURBULENCE: "ti"}
KEYWORDS = ("blows", "dates", "flags", "tz", "stamps")
DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{4}|\d\d?:\d\d")


def read_wind(path: Path, given: Draft) -> Draft:
    table = _table(path, given)
    for place in PLACES:
        _refuse_several_places(table, place.key)
    wind_metadata.note_place(table)
    wind = read_series(table, given) if _is_series(table) else _rose(table, given.hub_height_m)
    if wind.air_density is None and given.air_density is None:
        wind = attrs.evolve(wind, air_density=wind_metadata.stated_density(table))
    return Draft(wind=wind, north=wind_metadata.stated_north(table))


def _table(path: Path, given: Draft) -> Table:
    named = {
        quantity.replace(" ", "_"): (name,) for quantity, name in channels.named_channels(given.wind_columns).items()
    }
    pick = attrs.evolve(given.pick, where={**given.pick.where, **named})
    measured = {quantity: _column(quantity) for quantity in (SPEED, DIRECTION, *channels.UNITS)}
    columns = (*measured.values(), FREQUENCY, WEIBULL_A, WEIBULL_K, HEIGHT, *PLACES)
    try:
        table = read_table(path, columns, pick=pick, about="wind rose climate mast series data", keywords=KEYWORDS)
    except InputError as error:
        if "no header" in str(error):
            raise type(error)(f"{error} --wind-columns speed=A,direction=B names them too.") from None
        raise
    named_quantities = list(filter(table.is_named, measured))
    overruled = [
        one for one in measured if one not in named_quantities and channels.RIVALS.get(one) in named_quantities
    ]
    table = table.without(*(key for quantity in overruled for key in table.keys_of(quantity)))
    for key in table.keys_of(DIRECTION):
        table = with_compass(table, key, measured[DIRECTION])
    lone = [key for key in (channels.EAST, channels.NORTH) if key in table]
    if DIRECTION in table and SPEED not in table and len(lone) == 1:  # With a direction, a lone U or V is the speed.
        for key in table.keys_of(lone[0]):
            table = table.with_column(SPEED + key[1:], measured[SPEED], table.headings[key])
    table.prepare(key for key in table.headings if key.split()[0] not in ("frequency", "Weibull"))
    return table


def _column(quantity: str) -> Column:
    return Column(
        quantity,
        USUAL_NAMES.get(quantity, quantity),
        units=channels.UNITS[quantity],
        recognise=lambda text: _heading(text, quantity),
        repeats=True,
        incidental=quantity not in (SPEED, DIRECTION, channels.EAST, channels.NORTH),
        family="speed" * (quantity in (SPEED, channels.EAST, channels.NORTH)),
    )


def _heading(text: str, quantity: str) -> Heading | None:
    meaning = channels.meaning_of(text)
    # A logger's channel that is described only by its unit.
    if meaning is None and (unit := re.fullmatch(r"(?i)ch[a-z _]{0,6}\d[^(]*+\(([^()]*+)\)", text)):
        kind = (
            SPEED if units.spelled(unit[1]) in SPEEDS else DIRECTION if units.spelled(unit[1]) in units.ANGLES else ""
        )
        meaning = channels.meaning_of(f"{kind} {text}")
    if meaning is None or meaning.quantity != quantity:
        return None
    return Heading(text, meaning.is_vague, meaning.unit, meaning.height_m)


def _refuse_several_places(table: Table, key: str) -> None:
    if key in table:
        values = table.numbers(key, gaps=True)
        allowed = {"longitude": 0.02, "latitude": 0.02, "x": 0.0, "y": 0.0}.get(key, 0.0)  # A buoy drifts a little.
        if np.nanmax(values, initial=-np.inf) - np.nanmin(values, initial=np.inf) > allowed:
            first = f"FILE#{table.headings[key].text}={table.text(key, 1)[0]}"
            constant(table, key, f"a resource that varies over the site; pick one place, as with {first}")


def _is_series(table: Table) -> bool:
    first_cells = table.fields(3)
    has_time = any(TIME.search(name) or DATE.match(cells[0]) for name, cells in first_cells.items())
    if "frequency" in table and not table.headings["frequency"].is_vague:
        return False
    if "Weibull k" in table or ("Weibull A" in table and SPEED not in table):
        return has_time and SPEED in table and table.headings.get("Weibull k", table.headings[SPEED]).is_vague
    if has_time or suffix_of(table.path) == ".srw":
        return True
    if "frequency" in table and not (
        table.headings["frequency"].text in "Pp" and table.numbers("frequency").min() > 500
    ):
        return False
    for heading in table.others:  # An unknown column that sums to about 1 or 100 is taken for frequencies.
        with contextlib.suppress(InputError):
            values = table.with_column("frequency", FREQUENCY, heading).numbers("frequency", low=0)
            is_numbering = len(values) > 2 and (np.diff(values) == 1).all()
            if not is_numbering and any(0.8 <= values.sum() / whole <= 1.02 for whole in WHOLES[:2]):
                return False
    unused = f" (not {', '.join(table.others[:5])})" * bool(table.others)
    warn(f"{table.source} has no frequency column{unused}, so it is read as a time series: every row counts the same.")
    return True


def _rose(table: Table, hub_m: float | None) -> Wind:
    height, others = None, np.empty(0)
    whole = table
    if "height" in table:
        heights = table.numbers("height", 0, 10_000)
        height, *rest = sorted(np.unique(heights).tolist(), key=lambda height: abs(height - (hub_m or 1000)))
        table, others = table.take(np.flatnonzero(heights == height)), np.array(rest)
        account().leave_out(len(whole) - len(table), "row", "at other heights, of which the nearest gives the shear")
    is_weibull = "Weibull k" in table or ("Weibull A" in table and SPEED not in table)
    for key in (channels.TURBULENCE, *[SPEED] * (not is_weibull)):
        if len(several := table.keys_of(key)) > 1:
            both = " and ".join(f"'{table.headings[one].text}'" for one in several[:2])
            raise fault(table.path, f"the columns {both} could both be {key}. Choose with --wind-columns.")
    read = read_sectors if is_weibull else read_states
    wind, shear = read(table), None
    if len(others) and height and others[0]:
        second = read(whole.take(np.flatnonzero(heights == others[0])))
        shear = float(np.log(second.mean_speed_m_s / wind.mean_speed_m_s) / np.log(others[0] / height))
    used = [
        key
        for key in (
            DIRECTION,
            *(("Weibull A", "Weibull k") if is_weibull else (SPEED,)),
            "frequency",
            channels.TURBULENCE,
        )
        if key in table
    ]
    height = height or next((table.headings[key].height_m for key in used[1:3] if table.headings[key].height_m), None)
    height, density = height or wind_metadata.stated_height(table), None
    if channels.DENSITY in table:
        density = round(float(np.average(table.numbers(channels.DENSITY), weights=table.numbers("frequency"))), 4)
        used.append(channels.DENSITY)
    angles = [key for key in table.keys_of(DIRECTION) if table.numbers(key).max() > 72] or [DIRECTION]
    if len(angles) == 1 and (turn := wind_metadata.direction_turn(table, angles[0])):
        wind = attrs.evolve(wind, direction_deg=wind.direction_deg + turn)
    names = ", ".join(f"'{table.headings[key].text}'" for key in (*angles, *used[1:]))
    kind = f"{len(wind.weight):,} {'Weibull sector' if is_weibull else 'state'}{'s' * (len(wind.weight) > 1)}"
    kind += f" at {height:g} m" if height else ""
    return attrs.evolve(
        wind,
        height_m=height,
        shear=shear,
        air_density=density,
        source=f"Wind from {Path(table.source).name}: {kind} ({names}).",
    )
