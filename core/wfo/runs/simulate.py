"""Each turbine's power in given wind states, or in each record of a case's series."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import attrs
import numpy as np

from wfo.base import quantities
from wfo.base.arrays import Array
from wfo.base.errors import InputError, warn
from wfo.case.case import Case, checked_case
from wfo.case.wind.climate import FASTEST_M_S
from wfo.case.wind.series import Records
from wfo.geometry.bearings import angle_from
from wfo.registry.recipe import Recipe
from wfo.registry.recipe_options import model_recipe
from wfo.registry.wake_choice import Wakes
from wfo.results.simulation import Simulation
from wfo.runs.evaluate import checked_layouts
from wfo.runs.given_modes import given_or_usual_modes
from wfo.scoring.evaluator import Evaluator
from wfo.scoring.operating import operate
from wfo.scoring.plant import Plant

MOST_SPREAD_DEG = 45


class Setup(NamedTuple):
    """A layout and its models, checked and ready to be run through any records."""

    recipe: Recipe
    plant: Plant
    layout: Array
    night_modes: Array | None
    spread_deg: float

    def run(self, records: Records, shares: Array, is_series: bool) -> Simulation:
        flow, lost_kw, by_wake = operate(self.plant, self.layout, self.night_modes, records, shares, self.spread_deg)
        return Simulation(
            **flow._asdict(),
            lost_kw=lost_kw,
            mean_power_mw_by_wake={wake: kw / 1000 for wake, kw in by_wake.items()},
            records=records,
            layout=self.layout,
            is_series=is_series,
            plant=self.plant,
            night_modes=self.night_modes,
            spread_deg=self.spread_deg,
        )


def simulate(
    case: Case,
    layout: Any = None,
    *,
    direction: Any = None,
    speed: Any = None,
    turbulence: Any = None,
    direction_spread: float = 0,
    wake: Wakes | None = None,
    superposition: str | Sequence[str] | None = None,
    settings: Mapping[str, Any] | None = None,
    threads: int | None = None,
    night_modes: Any = None,
) -> Simulation:
    """Each turbine's power, inflow and turbulence in each wind state, for a layout of (turbines, 2) or the case's own.

    `direction`, `speed` and `turbulence` are numbers or arrays that broadcast, and are then flattened. Directions count
    from the same north as the case's wind, and speeds are at the main type's hub. The turbulence is by default the
    case's for that wind. With no direction and speed, the states are the records of the case's time series.

    `direction_spread` is the deviation, in degrees, of a normal spread of direction over which each state is averaged.
    `night_modes` are as for `evaluate`, and apply in the night's hours of a series. The case's curtailment applies too.
    """
    setup = set_up(
        case, layout, direction_spread, settings, threads, night_modes, wake=wake, superposition=superposition
    )
    is_series = direction is None and speed is None
    records = series_records(setup, turbulence) if is_series else _given_states(case, direction, speed, turbulence)
    return setup.run(records, records.shares, is_series)


def set_up(
    case: Case,
    layout: Any = None,
    direction_spread: float = 0,
    settings: Mapping[str, Any] | None = None,
    threads: int | None = None,
    night_modes: Any = None,
    **models: Any,
) -> Setup:
    layouts = checked_layouts(checked_case(case).layout if layout is None else layout)
    if len(layouts) != 1:
        raise InputError(f"simulate takes one layout, of the shape (turbines, 2), not {len(layouts)}.")
    spread_deg = quantities.quantity(direction_spread, "--direction-spread", {"": 1}, "3.5, in degrees")
    quantities.within(spread_deg, "--direction-spread", 0, MOST_SPREAD_DEG)
    recipe = model_recipe(case.plugins, case.settings, models)
    # Limits matter only for choosing modes and for checking settings, and looking them up takes time.
    recipe = (recipe.holding(case) if case.has_modes or settings else recipe).setting(settings)
    evaluator = Evaluator(case, recipe, threads)
    modes = given_or_usual_modes(layouts, night_modes, evaluator, is_baseline=layout is None)
    if case.wind.resource is not None:
        warn("The case's wind varies over the site, but in a simulated state all turbines meet the same free wind.")
    return Setup(recipe, evaluator.plant, layouts[0], None if modes is None else modes[0], spread_deg)


def series_records(setup: Setup, turbulence: Any = None) -> Records:
    case = setup.plant.case
    if (series := case.wind.series) is None:
        raise InputError(
            f"{case.name} has no time series: its wind is a rose, or comes from a run's folder, which keeps only the "
            "rose. Give a series with --wind, and a run's exported layout with --layout; or in Python, a direction "
            "and a speed."
        )
    records = case.records(case.operation)
    if setup.night_modes is not None and setup.night_modes.any() and records.hour is None:
        records = attrs.evolve(records, hour=series.dated("which the night modes need").hour)
    if turbulence is None:
        return records
    _, turbulence = _broadcast(records=records.speed_m_s, turbulence=turbulence)
    return attrs.evolve(records, turbulence=_within(turbulence, "turbulence (a fraction)", 1))


def _given_states(case: Case, direction: Any, speed: Any, turbulence: Any) -> Records:
    if direction is None or speed is None:
        raise InputError("Give both a direction and a speed; or neither, for the case's time series.")
    for rule in (rule for rule in case.curtailment_rules if rule.needs):
        raise InputError(f"{rule.place}: the rule '{rule.name}' needs {rule.needs}, which a given state does not have.")
    direction, speed, given = _broadcast(
        direction=direction, speed=speed, turbulence=0 if turbulence is None else turbulence
    )
    _within(speed, "speed", FASTEST_M_S)
    given = _usual_turbulence(case, direction, speed) if turbulence is None else given
    return Records(direction_deg=direction, speed_m_s=speed, turbulence=_within(given, "turbulence (a fraction)", 1))


def _broadcast(**given: Any) -> list[Array]:
    try:
        arrays = {name: np.asarray(values, float) for name, values in given.items()}
    except (TypeError, ValueError):
        raise InputError("The direction, speed and turbulence must be numbers, or arrays of them.") from None
    for name in (name for name, values in arrays.items() if not (values.size and np.isfinite(values).all())):
        raise InputError(f"The {name} is empty, or holds NaN or infinity. Leave out the states that are not known.")
    try:
        return [values.flatten() for values in np.broadcast_arrays(*arrays.values())]
    except ValueError:
        shapes = " and ".join(f"{name} {values.shape}" for name, values in arrays.items() if values.ndim)
        raise InputError(f"The shapes of {shapes} do not broadcast. For all pairs, give one as a column.") from None


def _within(values: Array, name: str, most: float) -> Array:
    if (outside := (values < 0) | (values > most)).any():
        raise InputError(f"The {name} is {values[outside][0]:g} in state {outside.argmax()}; it must be 0 to {most:g}.")
    return values


def _usual_turbulence(case: Case, direction: Array, speed: Array) -> Array:
    """The turbulence of the case's rose in its nearest direction, interpolated between its speeds."""
    if case.wind.turbulence is None:
        return np.full(len(speed), case.turbulence)
    rose, on_grid, found = case.rose(), case.wind.orientation.on_grid(direction) % 360, np.empty(len(speed))
    directions = rose.directions
    around = (np.searchsorted(directions, on_grid) + np.array([[-1], [0]])) % len(directions)
    nearest = np.choose(np.abs(angle_from(on_grid, directions[around])).argmin(axis=0), around)
    for place in np.unique(nearest):
        states = rose.take(rose.direction_deg == directions[place])
        band, weight = np.unique(states.speed_m_s.round(), return_inverse=True)[1], np.maximum(states.weight, 1e-300)
        speeds = np.bincount(band, weight * states.speed_m_s) / np.bincount(band, weight)
        levels = np.bincount(band, weight * states.turbulence) / np.bincount(band, weight)
        found[nearest == place] = np.interp(speed[nearest == place], speeds, levels)
    return found
