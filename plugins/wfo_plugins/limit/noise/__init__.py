"""The noise at receptors by day and by night, by ISO 9613-2:1996's general method, downwind.

This is a screening: it takes each mode at its loudest, and leaves out tones, barriers, reflections and background
noise.

Sound is added up as *energy*, 10^(dB / 10). A receptor's *budget* is its limit's energy less the neighbours', and our
turbines' loads are shares of that. `attenuation.py` has the standard's terms, and `propagation.py` applies them.
"""

from __future__ import annotations

import functools
from typing import TYPE_CHECKING, Any, NamedTuple

import attrs
import numpy as np

from wfo.plugin import Array, Case, Contours, InputError, Limit, hookimpl, listed, parameter, warn
from wfo_plugins.limit import houses
from wfo_plugins.limit.noise.attenuation import Medium

if TYPE_CHECKING:
    from wfo_plugins.limit.noise.propagation import Receivers

DAY, NIGHT = 0, 1
USUAL_DAY_DB, USUAL_NIGHT_DB = 55.0, 45.0  # Outside dwellings, in the WHO's Guidelines for Community Noise (1999).
USUAL_HEIGHT_M = 4.0
# Where the neighbours alone are over a limit, our turbines are left this share of it, which is next to nothing.
LEAST_BUDGET_SHARE = 1e-6
PAIRS_AT_ONCE = 1_000_000
CONTOURS_DB, CONTOURS_REACH_M = (35, 40, 45, 50, 55), 1800.0


@attrs.frozen
class Noise:
    """The noise at each of the --receptors stays within its limits, by day and in the night modes of --sound."""

    name = "noise"
    unit = "dB"
    loads_suffice = True
    day_limit_db: float | None = parameter(None, "where a receptor has none (default 55)", low=10, high=120)
    night_limit_db: float | None = parameter(None, "where a receptor has none (default 45)", low=10, high=120)
    height_m: float | None = parameter(None, "over the ground, where a receptor has none (default 4)", low=0, high=200)
    method: str = parameter("general", "the standard's ground, or Germany's -3 dB", choices=("general", "interim"))
    margin_db: float = parameter(0.0, "added to every turbine's sound, for uncertainty", low=-10, high=20)
    ground: float = parameter(0.5, "the standard's G, from 0 for hard ground to 1 for porous", low=0, high=1)
    temperature_c: float = parameter(10.0, "of the air", low=-20, high=50)
    humidity_pct: float = parameter(70.0, "relative, in per cent", low=10, high=100)
    valley_db: float = parameter(3.0, "added to a path across a valley, with --terrain", low=0, high=10)
    negligible_db: float | None = parameter(
        None, "ours alone may always reach a limit less this many dB, however loud the neighbours are", low=0, high=60
    )

    def is_shown_for(self, case: Case) -> bool:
        return houses.can_judge(case) and case.sounds is not None

    def loads(self, points: Array, case: Case) -> Array:
        scene, types = _scene(self, case), np.zeros(len(points), int)
        bands_db = np.broadcast_to(scene.bands_db[0, [0, -1]], (len(points), 2, 8))
        energy = scene.receivers.energy(houses.hubs(points, types, case), bands_db)
        return scene.as_loads(energy[:, DAY], energy[:, NIGHT])

    def mode_loads(self, layout: Array, case: Case) -> Array:
        scene, types = _scene(self, case), case.own_types(len(layout))
        energy = scene.receivers.energy(houses.hubs(layout, types, case), scene.bands_db[types])
        return scene.as_loads(np.broadcast_to(energy[:, :1], energy.shape), energy)

    def excess(self, layouts: Array, case: Case, night_modes: Array | None = None) -> Array:
        scene = _scene(self, case)
        energy = _farm_energy(scene.receivers, layouts, night_modes, scene, case)
        return scene.as_loads(energy[:, DAY], energy[:, NIGHT]) - 1

    def labels(self, case: Case) -> list[str]:
        scene = _scene(self, case)
        return [f"{name} by night" for name in scene.names] + [f"{scene.names[row]} by day" for row in scene.by_day]

    def in_units(self, excess: Array, case: Case) -> Array:
        scene = _scene(self, case)
        theirs, budget, limit = (scene.as_columns(*one) for one in (scene.neighbours, scene.budgets, scene.limits))
        allowed = np.where(budget > LEAST_BUDGET_SHARE * limit, theirs + budget, limit)
        return _decibels((theirs + (1 + excess) * budget) / allowed)

    def breaches(self, excess: Array, layout: Array, case: Case) -> list[str]:
        scene, over_db = _scene(self, case), self.in_units(excess, case)
        count = len({*np.append(np.arange(len(scene.names)), scene.by_day)[excess > 0].tolist()})
        worst = f"by up to {over_db.max():.2f} dB at {self.labels(case)[over_db.argmax()]}"
        return [f"noise: {count} of the receptors are over their limit, {worst}"]

    def figures(self, layout: Array, case: Case, night_modes: Array | None = None) -> dict[str, Any]:
        scene = _scene(self, case)
        ours = _farm_energy(scene.receivers, layout[None], night_modes, scene, case)[0]
        (day, night), (day_limit, night_limit) = _decibels(ours + scene.neighbours), _decibels(scene.limits)
        columns = {"day_db": day, "day_limit_db": day_limit, "night_db": night, "night_limit_db": night_limit}
        margin = (1 - ours / scene.budgets).min(axis=0)
        return {"receptors": {name: one.round(3) for name, one in columns.items()} | {"noise_margin": margin.round(6)}}

    def contours(self, layout: Array, case: Case, night_modes: Array | None = None) -> Contours:
        def at(points: Array) -> Array:
            height_m = USUAL_HEIGHT_M if self.height_m is None else self.height_m
            receivers = self._receivers(points, height_m, case)
            ours = _farm_energy(receivers, layout[None], night_modes, _scene(self, case), case)[0]
            return _decibels((ours + _neighbours_energy(receivers, self.margin_db, case))[NIGHT])

        ground = "Germany's interim method" if self.method == "interim" else f"a ground factor of {self.ground:g}"
        note = (
            f"A screening by ISO 9613-2, with {ground} and a margin of {self.margin_db:g} dB. Each house is "
            "downwind of every turbine, and each mode at its loudest. Tones, barriers and background are left out."
        )
        return Contours("Noise by night (dB(A))", CONTOURS_DB, at, CONTOURS_REACH_M, note)

    def _receivers(self, points: Array, heights_m: Array | float, case: Case) -> Receivers:
        from wfo_plugins.limit.noise.propagation import Receivers

        medium = Medium.of(self.temperature_c, self.humidity_pct, self.ground, self.method == "interim")
        return Receivers(houses.on_the_ground(points, heights_m, case), medium, case.site.terrain, self.valley_db)


class Scene(NamedTuple):
    """What does not depend on the layout.

    `limits`, `neighbours` and `budgets` are energies, as (day and night, receptors). `bands_db` is (types, modes,
    bands). The limit has a column for each receptor by night, and then one for each of those in `by_day`. At the
    others, whatever keeps the night's limit keeps the day's.
    """

    names: tuple[str, ...]
    receivers: Receivers
    bands_db: Array
    limits: Array
    neighbours: Array
    budgets: Array
    by_day: Array

    def as_columns(self, day: Array, night: Array) -> Array:
        return np.concatenate([night, day[..., self.by_day]], axis=-1) if len(self.by_day) else night

    def as_loads(self, day: Array, night: Array) -> Array:
        return np.asarray(self.as_columns(day, night) / self.as_columns(*self.budgets))


@functools.lru_cache(maxsize=8)
def _scene(limit: Noise, case: Case) -> Scene:
    receptors = houses.receptors_of(case, limit.name)
    if (sounds := case.sounds) is None:
        raise InputError(
            "The limit 'noise' needs the turbine's sound power. Give it with --sound FILE, a table with the columns "
            "mode and lwa, or lwa_63 to lwa_8000."
        )
    day = houses.own_values(case, "day_limit_db", "noise.day_limit_db", limit.day_limit_db, USUAL_DAY_DB, True)
    night = houses.own_values(
        case, "night_limit_db", "noise.night_limit_db", limit.night_limit_db, USUAL_NIGHT_DB, True
    )
    heights_m = houses.own_values(case, "height_m", "noise.height_m", limit.height_m, USUAL_HEIGHT_M, False)
    receivers, limits = limit._receivers(receptors.points, heights_m, case), 10 ** (np.array([day, night]) / 10)
    # A type with fewer modes than another repeats its last. One that only neighbours have is never looked up.
    tables = [own or sounds.modes[0] for own in sounds.modes]
    bands_db = np.array([[own[min(at, len(own) - 1)].bands_db for at in range(sounds.most_modes)] for own in tables])
    neighbours = _neighbours_energy(receivers, limit.margin_db, case)
    least = LEAST_BUDGET_SHARE if limit.negligible_db is None else 10 ** (-limit.negligible_db / 10)
    budgets = np.maximum(limits - neighbours, least * limits)
    if limit.negligible_db is None and len(full := np.flatnonzero((neighbours >= limits).any(axis=0))):
        warn(
            f"The neighbours alone are over the noise limit at {listed(receptors.names[row] for row in full)}, so no "
            "layout can keep it. --set noise.negligible_db=10 allows our turbines there if they stay 10 dB under it."
        )
    # The day can bind only where its budget is smaller than the night's times the most that any mode takes off.
    day_over_night = 10 ** ((bands_db[:, :1] - bands_db).max() / 10)
    by_day = np.flatnonzero(budgets[DAY] < day_over_night * budgets[NIGHT])
    return Scene(receptors.names, receivers, bands_db + limit.margin_db, limits, neighbours, budgets, by_day)


def _farm_energy(receivers: Receivers, layouts: Array, night_modes: Array | None, scene: Scene, case: Case) -> Array:
    """Our turbines' sound, as (layouts, day and night, receivers). With no modes given, all run in their quietest."""
    turbines, types = layouts.shape[1], case.own_types(layouts.shape[1])
    modes = case.quietest_modes(turbines) if night_modes is None else night_modes
    bands_db, sums = np.stack([scene.bands_db[types, 0], scene.bands_db[types, modes]], axis=1), []
    for part in np.array_split(layouts, min(1 + layouts[..., 0].size * len(receivers) // PAIRS_AT_ONCE, len(layouts))):
        hubs = houses.hubs(part.reshape(-1, 2), np.tile(types, len(part)), case)
        energy = receivers.energy(hubs, np.tile(bands_db, (len(part), 1, 1)))
        sums.append(energy.reshape(len(part), turbines, 2, -1).sum(axis=1, dtype=float))
    return np.concatenate(sums)


def _neighbours_energy(receivers: Receivers, margin_db: float, case: Case) -> Array:
    assert case.sounds is not None
    hubs, total = houses.hubs(case.site.neighbours, case.neighbour_types, case), np.zeros((2, len(receivers)))
    for start in range(0, len(hubs), step := 1 + PAIRS_AT_ONCE // len(receivers)):
        part = slice(start, start + step)
        total += receivers.energy(hubs[part], case.sounds.neighbours_db[part] + margin_db).sum(axis=0, dtype=float)
    return total


def _decibels(energy: Array) -> Array:
    return np.asarray(10 * np.log10(np.maximum(energy, 1e-30)))


@hookimpl
def wfo_limit() -> type[Limit]:
    return Noise
