"""Shadow flicker at receptors in the astronomical worst case: the sun always shines, and every rotor faces it.

This is a screening: it leaves out clouds, calms, the wind's direction, windows, and whatever stands between.

The limit's columns are each receptor's minutes a year and, if a day has a limit too, its worst day in each season. A
*budget* is the limit less what the neighbours cast. `sun.py` has the sun's path, and `shadows.py` the geometry.
"""

from __future__ import annotations

import functools
import math
from typing import Any, NamedTuple

import attrs
import numpy as np

from wfo.plugin import Array, Case, Contours, InputError, Limit, hookimpl, listed, parameter, warn
from wfo_plugins.limit import houses
from wfo_plugins.limit.flicker import shadows
from wfo_plugins.limit.flicker.sun import year_of_sun

USUAL_HOURS, USUAL_HEIGHT_M, USUAL_REACH_M = 30.0, 2.0, 1500.0
# Germany's guideline counts a shadow while a blade covers a fifth of the sun: out to this many of its mean chords.
CHORDS_OF_REACH = 681.4
LEAST_BUDGET_MIN = 0.5  # The budget where none is left. Our turbines may then add no minute.
CONTOURS_H = (1, 10, 30, 100)


@attrs.frozen
class Flicker:
    """The worst case of shadow flicker at each of the --receptors stays within its hours a year."""

    name = "flicker"
    loads_suffice = True
    limit_h: float | None = parameter(None, "hours a year, where a receptor has none (default 30)", low=0, high=8760)
    limit_min_day: float | None = parameter(None, "minutes a day, such as Germany's 30", low=0, high=1440)
    height_m: float | None = parameter(None, "over the ground, where a receptor has none (default 2)", low=0, high=200)
    reach_m: float | None = parameter(None, "how far a shadow counts (default 1500)", low=1, high=20_000)
    chord_m: float | None = parameter(None, "the blade's mean chord, from which the reach follows", low=0.5, high=20)

    def __attrs_post_init__(self) -> None:
        if self.reach_m and self.chord_m:
            raise InputError("reach_m and chord_m both say how far a shadow counts. Give one.")

    @property
    def unit(self) -> str:
        return "h" if self.limit_min_day is None else ""

    def is_shown_for(self, case: Case) -> bool:
        return houses.can_judge(case) and case.site.crs is not None

    def loads(self, points: Array, case: Case) -> Array:
        scene, hubs = _scene(self, case), houses.hubs(points, np.zeros(len(points), int), case)
        minutes = np.zeros((len(points), *scene.budgets.shape))
        shadows.estimate_minutes(hubs, scene.places, self._reach_m(hubs[:1])[0], scene.below, minutes)
        minutes /= scene.budgets
        return minutes.reshape(len(points), -1)

    def excess(self, layouts: Array, case: Case) -> Array:
        return np.array([self._excess_by_period(layout, case).ravel() for layout in layouts])

    def labels(self, case: Case) -> list[str]:
        scene = _scene(self, case)
        return [*scene.names, *[f"{name} on its worst day" for name in scene.names] * (len(scene.budgets) - 1)]

    def in_units(self, excess: Array, case: Case) -> Array:
        """Hours and minutes have no unit in common, so with both limits the margin is only a share."""
        budgets = _scene(self, case).budgets
        return np.asarray(excess * budgets[0] / 60) if len(budgets) == 1 else np.full(len(excess), np.nan)

    def breaches(self, excess: Array, layout: Array, case: Case) -> list[str]:
        scene, words = _scene(self, case), []
        over = excess.reshape(scene.budgets.shape) * scene.budgets
        for amounts, unit in ((over[0] / 60, "h a year"), (over[1:].max(axis=0, initial=0), "minutes a day")):
            if count := (amounts > 0).sum():
                worst = f"by up to {amounts.max():.3g} {unit} at {scene.names[amounts.argmax()]}"
                words.append(f"flicker: {count} of the receptors are over their limit, {worst}")
        return words

    def figures(self, layout: Array, case: Case) -> dict[str, Any]:
        scene, hubs = _scene(self, case), _all_hubs(layout, case)
        minutes = _minutes_at_receptors(self, case, layout.astype(float).tobytes())
        margin = 0 - self._excess_by_period(layout, case).max(axis=0)  # A plain minus would write a zero as -0.0.
        stop_h = self._stopped_minutes(np.argsort(margin)[: (margin < 0).sum()], hubs, len(layout), case) / 60
        return {
            "receptors": {
                "flicker_h": (minutes[0] / 60).round(3),
                "flicker_limit_h": scene.limits[0] / 60,
                "flicker_min_day": minutes[1:].max(axis=0),
                "flicker_margin": margin.round(6),
            },
            "flicker_stop_h": stop_h.round(3),
            "flicker_stop_gwh": round(float(stop_h @ case.lone_power_kw(layout[None])[0]) / 1e6, 6),
        }

    def contours(self, layout: Array, case: Case) -> Contours:
        hubs, height_m = _all_hubs(layout, case), USUAL_HEIGHT_M if self.height_m is None else self.height_m
        reach_m = float(self._reach_m(hubs[: len(layout)]).max())

        def at(points: Array) -> Array:
            return np.asarray(self._minutes(houses.on_the_ground(points, height_m, case), hubs, case)[0] / 60)

        note = (
            f"A screening of the worst case: the sun always shines, every rotor faces it, and shadows reach "
            f"{reach_m:,.0f} m. Real flicker is far less. Clouds, calms, trees and hills in between are left out."
        )
        return Contours("Shadow flicker (hours a year)", CONTOURS_H, at, reach_m, note)

    def _excess_by_period(self, layout: Array, case: Case) -> Array:
        """How far each receptor is over its budget, as a share: for the year, and any season's worst day."""
        scene, minutes = _scene(self, case), _minutes_at_receptors(self, case, layout.astype(float).tobytes())
        return np.asarray((minutes[: len(scene.budgets)] - scene.neighbours) / scene.budgets - 1)

    def _reach_m(self, hubs: Array) -> Array:
        if self.chord_m is None:
            return np.full(len(hubs), self.reach_m or USUAL_REACH_M)
        return np.sqrt(np.maximum((CHORDS_OF_REACH * self.chord_m) ** 2 - hubs[:, houses.HEIGHT] ** 2, 0))

    def _minutes(self, places: Array, hubs: Array, case: Case) -> Array:
        """The minutes of shadow in the year and in each season's worst day, as (periods, places)."""
        sky, minutes = _sky(case), np.zeros((len(places), 1 + shadows.SEASONS), np.int64)
        shadows.count_minutes(places, hubs, self._reach_m(hubs), sky, shadows.Scratch.of(sky), minutes)
        return minutes.T

    def _stopped_minutes(self, over: Array, hubs: Array, turbines: int, case: Case) -> Array:
        """How long each of our turbines must stop for the receptors `over`. Stops for the first help the later ones."""
        if not len(over):
            return np.zeros(turbines)
        scene, sky = _scene(self, case), _sky(case)
        daily = math.inf if self.limit_min_day is None else self.limit_min_day
        limits = np.column_stack([scene.limits[0, over], np.full(len(over), daily)])
        is_stopped = np.zeros((turbines, len(sky.day)), bool)
        shadows.find_stops(
            scene.places[over], limits, hubs, self._reach_m(hubs), sky, shadows.Scratch.of(sky), is_stopped
        )
        return np.array([np.count_nonzero(row) for row in is_stopped])  # Ten times as fast as with an axis.


class Scene(NamedTuple):
    """What does not depend on the layout. `limits`, `neighbours` and `budgets` are minutes, as (periods, receptors).

    `below` is the table of `shadows.minutes_below`, from which loads are estimated.
    """

    names: tuple[str, ...]
    places: Array
    limits: Array
    neighbours: Array
    budgets: Array
    below: Array


@functools.lru_cache(maxsize=8)
def _scene(limit: Flicker, case: Case) -> Scene:
    receptors = houses.receptors_of(case, limit.name)
    heights_m = houses.own_values(case, "height_m", "flicker.height_m", limit.height_m, USUAL_HEIGHT_M, False)
    hours = houses.own_values(case, "flicker_limit_h", "flicker.limit_h", limit.limit_h, USUAL_HOURS, False)
    has_days, places = limit.limit_min_day is not None, houses.on_the_ground(receptors.points, heights_m, case)
    limits = np.array([60 * hours, *[np.full(len(hours), limit.limit_min_day)] * shadows.SEASONS * has_days], float)
    neighbours = limit._minutes(places, _all_hubs(np.zeros((0, 2)), case), case)[: len(limits)]
    if len(full := np.flatnonzero((neighbours > limits).any(axis=0))):
        names = listed(receptors.names[row] for row in full)
        warn(f"The neighbours alone cast more flicker than the limit at {names}. Our turbines may add none there.")
    budgets, below = np.maximum(limits - neighbours, LEAST_BUDGET_MIN), shadows.minutes_below(_sky(case), has_days)
    return Scene(receptors.names, places, limits, neighbours, budgets, below)


@functools.lru_cache(maxsize=64)
def _minutes_at_receptors(limit: Flicker, case: Case, layout: bytes) -> Array:
    """Cached, because a search asks several times about a layout as it mends and scores it."""
    return limit._minutes(_scene(limit, case).places, _all_hubs(np.frombuffer(layout).reshape(-1, 2), case), case)


def _sky(case: Case) -> shadows.Sky:
    if case.place_on_earth is None:
        raise InputError(
            "Flicker depends on the sun, but the site has no place on Earth. Name the coordinate system of its files "
            "with --crs, as in --crs EPSG:25832."
        )
    return _sky_at(*case.place_on_earth)


@functools.lru_cache(maxsize=2)
def _sky_at(longitude: float, latitude: float, true_north: Any) -> shadows.Sky:
    sun, days = year_of_sun(longitude, latitude)
    return shadows.sky_of(sun, days, true_north.on_grid(sun.bearing_deg))


def _all_hubs(layout: Array, case: Case) -> Array:
    """Our turbines, and then the neighbours'."""
    types = np.append(case.own_types(len(layout)) if len(layout) else [], case.neighbour_types).astype(int)
    return houses.hubs(np.vstack([layout, case.site.neighbours]), types, case)


@hookimpl
def wfo_limit() -> type[Limit]:
    return Flicker
