"""The minutes in which a rotor hides the sun from a receptor, in compiled code.

A rotor is an upright disc that faces the sun. The year's minutes are sorted by the sun's place in the sky, first into
*slices* of bearing and then into *levels* of elevation, so that only those near a rotor need to be tried. A *season* is
the days on which the sun's declination is within one band, and its path therefore much the same.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from wfo.plugin import Array, compiled
from wfo_plugins.limit.flicker.sun import DAYS, Sun
from wfo_plugins.limit.houses import GROUND, HEIGHT, RADIUS, X, Y

SLICES, LEVELS, SEASONS = 720, 256, 12
SLICE = 2 * math.pi / SLICES
TROPIC_DEG = 23.45


class Sky(NamedTuple):
    """A year's minutes of sun, in order of slice and level.

    `east` and `north` are the sun's direction on the map, and `rise` is the tangent of its elevation. `starts` has the
    first minute at or above each level of each slice, as (SLICES, LEVELS + 1). `in_time` lists the minutes in their
    true order, and `season_of` has each day's season.
    """

    east: Array
    north: Array
    rise: Array
    day: Array
    starts: Array
    in_time: Array
    season_of: Array


def sky_of(sun: Sun, days: Array, grid_bearing_deg: Array) -> Sky:
    bearing, rise = np.radians(grid_bearing_deg) % (2 * math.pi), np.tan(np.radians(sun.elevation_deg.clip(max=89.99)))
    cell = np.minimum(bearing // SLICE, SLICES - 1).astype(int) * (LEVELS + 1) + (LEVELS * rise / (1 + rise)).astype(
        int
    )
    order = np.argsort(cell, kind="stable")
    starts = np.searchsorted(cell[order], np.arange(SLICES * (LEVELS + 1))).reshape(SLICES, -1)
    season_of = np.zeros(DAYS, np.int64)
    season_of[days] = (sun.declination_deg / TROPIC_DEG + 1) / 2 * SEASONS
    east, north = np.sin(bearing[order]), np.cos(bearing[order])
    return Sky(east, north, rise[order], days[order], starts, np.argsort(order), season_of)


def minutes_below(sky: Sky, by_season: bool) -> Array:
    """The minutes that the sun spends under each level of each slice, as (SLICES, LEVELS + 1, periods).

    The first period is the whole year. With `by_season`, a mean day of each season follows.
    """
    seasons = sky.season_of[sky.day]
    weights = [np.ones(len(seasons))]
    weights += [(seasons == one) / max((sky.season_of == one).sum(), 1) for one in range(SEASONS * by_season)]
    return np.stack([np.append(0, np.cumsum(weight))[sky.starts] for weight in weights], axis=-1)


class Scratch(NamedTuple):
    """`hits` lists one rotor's minutes. `mark` has, for each minute, the last receptor for which it was counted."""

    hits: Array
    mark: Array
    by_day: Array

    @classmethod
    def of(cls, sky: Sky) -> Scratch:
        return cls(np.empty(len(sky.day) + 1, np.int32), np.zeros(len(sky.day), np.int32), np.zeros(DAYS, np.int64))


@compiled("the shadow flicker")
def count_minutes(places: Array, hubs: Array, reach: Array, sky: Sky, scratch: Scratch, minutes: Array) -> None:
    """Fill `minutes` with each place's minutes of shadow in the year, and then in the worst day of each season."""
    for place in range(len(places)):
        total = _mark_shadows(places[place], hubs, reach, 0, len(hubs), place + 1, sky, scratch)
        minutes[place, 0] = total
        for day in range(DAYS if total else 0):
            season = 1 + sky.season_of[day]
            minutes[place, season] = max(minutes[place, season], scratch.by_day[day])
            scratch.by_day[day] = 0


@compiled("the stops for flicker")
def find_stops(
    places: Array, limits: Array, hubs: Array, reach: Array, sky: Sky, scratch: Scratch, is_stopped: Array
) -> None:
    """Mark the minutes in which each of our turbines, the first of `hubs`, must stop.

    As with a real controller, a receptor takes shadow until its limit for the year or the day is used up. From then
    on, every turbine that would shade it stops. `limits` has those two for each place, in minutes. The neighbours'
    shadows cannot be stopped, so they are taken off first.
    """
    ours, hits, mark, by_day = len(is_stopped), scratch.hits, scratch.mark, scratch.by_day
    for place in range(len(places)):
        theirs, shaded, too_much = 3 * place + 1, 3 * place + 2, 3 * place + 3
        used = _mark_shadows(places[place], hubs, reach, ours, len(hubs), theirs, sky, scratch)
        for turbine in range(ours):
            for hit in range(_shadow(places[place], hubs[turbine], reach[turbine], sky, hits)):
                if mark[hits[hit]] != theirs and not is_stopped[turbine, hits[hit]]:
                    mark[hits[hit]] = shaded
        for minute in sky.in_time:
            if mark[minute] == shaded:
                if used + 1 > limits[place, 0] or by_day[sky.day[minute]] + 1 > limits[place, 1]:
                    mark[minute] = too_much
                else:
                    used += 1
                    by_day[sky.day[minute]] += 1
        for turbine in range(ours):
            for hit in range(_shadow(places[place], hubs[turbine], reach[turbine], sky, hits)):
                is_stopped[turbine, hits[hit]] |= mark[hits[hit]] == too_much
        for day in range(DAYS):
            by_day[day] = 0


def _mark_shadows(
    place: Array, hubs: Array, reach: Array, first: int, last: int, label: int, sky: Sky, scratch: Scratch
) -> int:
    """Mark the minutes in which some of the turbines shade a place, and count them. Overlapping shadows count once."""
    total = 0
    for turbine in range(first, last):
        if (hubs[turbine, X] - place[X]) ** 2 + (hubs[turbine, Y] - place[Y]) ** 2 > reach[turbine] ** 2:
            continue  # `_shadow` tests this too, but most pairs are out of reach and a call has its cost.
        for hit in range(_shadow(place, hubs[turbine], reach[turbine], sky, scratch.hits)):
            minute = scratch.hits[hit]
            if scratch.mark[minute] != label:
                scratch.mark[minute] = label
                scratch.by_day[sky.day[minute]] += 1
                total += 1
    return total


def _shadow(place: Array, hub: Array, reach: float, sky: Sky, hits: Array) -> int:
    """List the minutes in which one rotor shades one place, and return how many there are."""
    east, north, radius = hub[X] - place[X], hub[Y] - place[Y], hub[RADIUS]
    if east**2 + north**2 > reach**2:
        return 0
    up, count = hub[GROUND] + hub[HEIGHT] - place[GROUND] - place[HEIGHT], 0
    farthest = math.sqrt(east**2 + north**2) + 1e-9
    nearest = math.sqrt(max(farthest**2 - radius**2, 1e-9))
    low, high = int(_level((up - radius) / farthest)), min(int(_level((up + radius) / nearest)) + 1, LEVELS)
    first, last = _slices(east, north, radius)
    for number in range(first, last + 1):
        for minute in range(np.uint64(sky.starts[number % SLICES, low]), np.uint64(sky.starts[number % SLICES, high])):
            along = east * sky.east[minute] + north * sky.north[minute]
            across = east * sky.north[minute] - north * sky.east[minute]
            hits[count] = minute
            count += (along > 0) & (across**2 + (along * sky.rise[minute] - up) ** 2 <= radius**2)
    return count


@compiled("the map of flicker")
def estimate_minutes(hubs: Array, places: Array, reach: float, below: Array, minutes: Array) -> None:
    """Add each rotor's minutes of shadow at each place to `minutes`, which is (hubs, periods, places).

    The disc is cut into the slices' upright strips, and each is looked up in `below`. That is far quicker than trying
    each minute, and smoother.
    """
    for source in range(len(hubs)):
        hub = hubs[source]
        for place in range(len(places)):
            east, north = hub[X] - places[place, X], hub[Y] - places[place, Y]
            if east**2 + north**2 <= reach**2:
                up = hub[GROUND] + hub[HEIGHT] - places[place, GROUND] - places[place, HEIGHT]
                first, last = _slices(east, north, hub[RADIUS])
                sine, cosine = math.sin((first + 0.5) * SLICE), math.cos((first + 0.5) * SLICE)
                along, across = east * sine + north * cosine, east * cosine - north * sine
                for number in range(first, last + 1):
                    if along > 0 and abs(across) < hub[RADIUS]:
                        half = math.sqrt(hub[RADIUS] ** 2 - across**2)
                        low, high, strip = (
                            _level((up - half) / along),
                            _level((up + half) / along),
                            below[number % SLICES],
                        )
                        for period in range(below.shape[2]):
                            minutes[source, period, place] += _under(strip, high, period) - _under(strip, low, period)
                    along, across = (
                        along * math.cos(SLICE) + across * math.sin(SLICE),
                        across * math.cos(SLICE) - along * math.sin(SLICE),
                    )


def _slices(east: float, north: float, radius: float) -> tuple[int, int]:
    """The first and the last slice that a rotor covers. They may run past north."""
    bearing = math.atan2(east, north) + 2 * math.pi
    half = math.asin(min(radius / math.sqrt(east**2 + north**2 + 1e-9), 1.0))
    return int((bearing - half) / SLICE), int((bearing + half) / SLICE)


def _level(rise: float) -> float:
    return min(LEVELS * max(rise, 0.0) / (1 + abs(rise)), LEVELS - 1e-9)


def _under(strip: Array, level: float, period: int) -> float:
    whole = int(level)
    return float(strip[whole, period] + (level - whole) * (strip[whole + 1, period] - strip[whole, period]))
