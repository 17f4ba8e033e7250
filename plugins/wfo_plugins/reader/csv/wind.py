"""A table of wind: which columns it has, and whether they are sectors, states or a time series."""

from __future__ import annotations

import contextlib
import functools
import re
from collections.abc import Mapping
from pathlib import Path

import attrs
import numpy as np

from wfo.plugin import (
    Array,
    Column,
    Draft,
    Heading,
    InputError,
    Table,
    Wind,
    fault,
    read_table,
    suffix_of,
    suggest,
    warn,
)
from wfo_plugins.reader import channels
from wfo_plugins.reader.channels import DIRECTION, SPEED, SPEEDS, Meaning
from wfo_plugins.reader.csv.columns import METRES, SHARES, constant
from wfo_plugins.reader.csv.coordinates import COORDINATES
from wfo_plugins.reader.csv.directions import checked_directions, with_compass
from wfo_plugins.reader.csv.roses import read_sectors, read_states
from wfo_plugins.reader.frequencies import WHOLES
from wfo_plugins.reader.series import Channel, series_wind

FREQUENCY = Column(
    "frequency",
    "frequency freq probability prob weight weights freqval sectorfrequency sectorprobability occurrence haufigkeit",
    "f p w count counts hours share fraction percent percentage pct",
    SHARES | {"h": 1.0, "hours": 1.0},
)
WEIBULL_A = Column(
    "Weibull A",
    "weibulla weibullscale weibullc aweibull aparameter aparam parametera weibullaparameter scaleparameter scalefactor",
    "a c scale",
    SPEEDS,
)
WEIBULL_K = Column(
    "Weibull k",
    "weibullk weibullshape kweibull kparameter kparam parameterk weibullkparameter shapeparameter shapefactor",
    "k shape",
)
HEIGHT = Column("height", "height measurementheight", units=METRES, incidental=True)
PLACES = (
    *(attrs.evolve(column, vague="", incidental=True) for column in COORDINATES),
    Column("location", "locationid", incidental=True),
)
USUAL_NAMES = {SPEED: "windspeed ws", DIRECTION: "direction wd", channels.TURBULENCE: "ti"}
TIME = re.compile(r"(?i)date|time|stamp|zeit|datum|fecha|^y(?:ear|r|yyy)|^month|^day")
DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{4}|\d\d?:\d\d")


def read_wind(path: Path, given: Draft) -> Wind:
    named = channels.named_channels(given.wind_columns)
    frequency = FREQUENCY
    if "frequency" in named:
        frequency = attrs.evolve(FREQUENCY, recognise=lambda text: _heading(text, "frequency", named))
    measured = {quantity: _column(quantity, named) for quantity in channels.UNITS}
    columns = (*measured.values(), frequency, WEIBULL_A, WEIBULL_K, HEIGHT, *PLACES)
    try:
        table = read_table(path, columns, pick=given.pick, about="wind rose climate mast series data")
    except InputError as error:
        if "no header" in str(error):
            raise type(error)(f"{error} Or name them with --wind-columns speed=A,direction=B.") from None
        raise
    for quantity, heading in named.items():
        if quantity not in table:
            raise fault(path, f"has no column '{heading}'. {suggest(heading, table.fields(1))}")
    for key in table.keys_of(DIRECTION):
        table = with_compass(table, key, measured[DIRECTION])
    lone = [key for key in (channels.EAST, channels.NORTH) if key in table]
    if DIRECTION in table and SPEED not in table and len(lone) == 1:  # Beside a direction, U or V is the speed.
        for key in table.keys_of(lone[0]):
            table = table.with_column(SPEED + key[1:], measured[SPEED], table.headings[key])
    table.prepare(key for key in table.headings if key.split()[0] not in ("frequency", "Weibull"))
    for place in PLACES:
        _refuse_several_places(table, place.key)
    if _is_series(table):
        return series_wind(_channels(table), given, Path(table.source))
    return _rose(table, given.hub_height_m)


def _column(quantity: str, named: Mapping[str, str]) -> Column:
    return Column(
        quantity,
        USUAL_NAMES.get(quantity, quantity),
        units=channels.UNITS[quantity],
        recognise=lambda text: _heading(text, quantity, named),
        repeats=True,
        incidental=quantity not in (SPEED, DIRECTION, channels.EAST, channels.NORTH),
    )


def _heading(text: str, quantity: str, named: Mapping[str, str]) -> Heading | None:
    meaning = channels.meaning_of(text)
    if quantity in named:
        if text.lower() != named[quantity].lower():
            return None
        meaning = (meaning or channels.meaning_of(f"speed {text}") or Meaning(quantity))._replace(is_vague=False)
    elif meaning is None or meaning.quantity != quantity or channels.is_overruled(quantity, text, named):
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
    for heading in table.others:  # An unknown column that sums to a whole is the frequency.
        with contextlib.suppress(InputError):
            values = table.with_column("frequency", FREQUENCY, heading).numbers("frequency", low=0)
            is_numbering = len(values) > 2 and (np.diff(values) == 1).all()
            if not is_numbering and any(0.8 <= values.sum() / whole <= 1.02 for whole in WHOLES[:2]):
                return False
    unused = f" (not {', '.join(table.others[:5])})" * bool(table.others)
    warn(f"{table.source} has no frequency column{unused}, so it is read as a time series: every row counts the same.")
    return True


def _channels(table: Table) -> list[Channel]:
    """With the heights in the headings, in a column of their own, or in the first row, as SAM writes them."""
    keys = {key: quantity for quantity in channels.UNITS for key in table.keys_of(quantity)}
    if SPEED not in table and channels.EAST not in table:
        table.require(SPEED)
    if suffix_of(table.path) == ".srw":
        heights = {
            key: float(_values(table.take([0]), key, keys[key])[0] / _factor(table, key, keys[key])) for key in keys
        }
        return [_channel(table.take(np.arange(1, len(table))), key, keys[key], heights[key]) for key in keys]
    if "height" not in table:
        return [_channel(table, key, keys[key], table.headings[key].height_m) for key in keys]
    column = table.numbers("height", 0, 10_000)
    levels = {float(height): table.take(np.flatnonzero(column == height)) for height in np.unique(column)}
    if len({len(level) for level in levels.values()}) > 1:
        raise fault(table.path, "has more records at some heights than at others. Pick one, as with FILE#height=100.")
    return [_channel(level, key, keys[key], height) for height, level in levels.items() for key in keys]


def _channel(table: Table, key: str, quantity: str, height_m: float | None) -> Channel:
    return Channel(
        quantity,
        table.headings[key].text,
        height_m,
        read=functools.partial(_values, table, key, quantity),
        place=lambda row: f"line {table.line(row)}",
        fault=lambda row, cause: table.fault(row, key, cause),
        factor=_factor(table, key, quantity),
    )


def _factor(table: Table, key: str, quantity: str) -> float:
    return channels.UNITS[quantity].get(table.unit(key), 1.0)


def _values(table: Table, key: str, quantity: str) -> Array:
    if not channels.UNITS[quantity]:  # Its size tells its unit.
        table = table.with_column(key, Column(key, key, units={table.unit(key): 1.0}))
    values = table.numbers(key, gaps=True)
    return checked_directions(table, key, values) if quantity == DIRECTION else values


def _rose(table: Table, hub_m: float | None) -> Wind:
    height, others = None, np.empty(0)
    whole = table
    if "height" in table:
        heights = table.numbers("height", 0, 10_000)
        height, *rest = sorted(np.unique(heights).tolist(), key=lambda height: abs(height - (hub_m or 1000)))
        table, others = table.take(np.flatnonzero(heights == height)), np.array(rest)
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
    density = None
    if channels.DENSITY in table:
        density = round(float(np.average(table.numbers(channels.DENSITY), weights=table.numbers("frequency"))), 4)
        used.append(channels.DENSITY)
    angles = [key for key in table.keys_of(DIRECTION) if table.numbers(key).max() > 72] or [DIRECTION]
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
