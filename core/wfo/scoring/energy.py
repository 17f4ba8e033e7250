"""A layout's energy and its losses: to its own wakes, the neighbours', night modes and operation."""

from __future__ import annotations

import functools
from typing import NamedTuple

import numpy as np

from wfo.base.arrays import Array
from wfo.base.threads import each_on_threads
from wfo.scoring.operating import loss_fractions
from wfo.scoring.plant import Plant
from wfo.scoring.scores import CAPTURED_PRICE, HOURS_A_YEAR, OPERATING_LOSSES, aep_column


class Energy(NamedTuple):
    """Each turbine's mean power after all those losses, and after the wakes alone; and the losses' `Scores.extras`."""

    turbine_kw: Array
    by_day_kw: Array
    extras: dict[str, Array]

    @property
    def power_mw(self) -> Array:
        return np.asarray(self.turbine_kw.sum(axis=1) / 1000)


def energy_of(plant: Plant, layouts: Array, rose: str, night_modes: Array | None) -> Energy:
    """With several wake models, this is the weighted mean of what each gives alone. Each one's energy is an extra."""
    if len(plant.weights) == 1:
        return _under_one_wake(plant, layouts, rose, night_modes)
    each = {name: _under_one_wake(one, layouts, rose, night_modes) for name, one in plant.by_wake.items()}
    parts = list(each.values())
    extras = {name: plant.mean_of([part.extras[name] for part in parts]) for name in parts[0].extras}
    turbine_kw, by_day_kw, _ = zip(*parts, strict=True)
    mean = Energy(plant.mean_of(turbine_kw), plant.mean_of(by_day_kw), extras)
    if CAPTURED_PRICE in extras:  # The mean revenue over the mean energy, which is not the mean of the prices.
        revenue = plant.mean_of([part.extras[CAPTURED_PRICE] * part.power_mw for part in parts])
        extras[CAPTURED_PRICE] = revenue / np.maximum(mean.power_mw, 1e-12)
    extras |= {aep_column(name): part.power_mw * HOURS_A_YEAR / 1000 for name, part in each.items()}
    return mean


def produced_kw(plant: Plant, layouts: Array, night_modes: Array | None, with_neighbours: bool = True) -> Array:
    """The `turbine_kw` of `energy_of` on the full rose, without the further passes that tell the losses apart."""

    def under(one: Plant) -> Array:
        turbine_kw = one.own_kw(layouts, "full", with_neighbours, _modes_in_rose(one, night_modes))
        return turbine_kw if one.case.operation is None else _operated(turbine_kw, one, layouts, night_modes)[0]

    return np.asarray(plant.mean_of([under(one) for one in plant.by_wake.values()]))


def _modes_in_rose(plant: Plant, night_modes: Array | None) -> Array | None:
    """Night modes that follow the real hours are a step of operation, and are not scored in the rose's wind."""
    return None if plant.case.operation and plant.case.operation.night else night_modes


def _under_one_wake(plant: Plant, layouts: Array, rose: str, night_modes: Array | None) -> Energy:
    case, extras = plant.case, {}
    modes_in_rose = _modes_in_rose(plant, night_modes)
    if len(case.site.neighbours):
        turbine_kw, theirs_kw = plant.with_neighbours_kw(layouts, rose, modes_in_rose)
    else:
        turbine_kw = plant.own_kw(layouts, rose, night_modes=modes_in_rose)
    by_day_kw = turbine_kw
    # Losses are shares of the power with no wakes. A plain case has none of them, and is spared the work.
    gross_kw = functools.cache(lambda: case.lone_power_kw(layouts, rose).sum(axis=1))
    if case.has_modes:
        by_day_kw = plant.own_kw(layouts, rose)
        extras["mode_loss"] = (by_day_kw.sum(axis=1) - turbine_kw.sum(axis=1)) / gross_kw()
    if len(case.site.neighbours):
        alone_kw = plant.own_kw(layouts, rose, with_neighbours=False).sum(axis=1)
        extras |= {
            "own_wake_loss": 1 - alone_kw / gross_kw(),
            "neighbour_wake_loss": (alone_kw - by_day_kw.sum(axis=1)) / gross_kw(),
            "cost_to_neighbours_gwh": (plant.neighbours_alone_kw(rose) - theirs_kw) * HOURS_A_YEAR / 1e6,
        }
    if case.operation is not None:
        turbine_kw, lost_kw, prices = _operated(turbine_kw, plant, layouts, night_modes)
        extras |= {OPERATING_LOSSES[step]: lost / gross_kw() for step, lost in lost_kw.items()}
        extras |= {} if prices is None else {CAPTURED_PRICE: prices}
    return Energy(turbine_kw, by_day_kw, extras)


def _operated(
    turbine_kw: Array, plant: Plant, layouts: Array, night_modes: Array | None
) -> tuple[Array, dict[str, Array], Array | None]:
    """What is left after curtailment, the export cap and low prices; what each step took; and any captured price."""
    each = each_on_threads(
        lambda row: loss_fractions(plant, layouts[row], None if night_modes is None else night_modes[row]),
        len(layouts),
        plant.threads,
    )
    fractions, prices = zip(*each, strict=True)
    lost_kw = {}
    for step in fractions[0]:
        lost = turbine_kw * [shares[step] for shares in fractions]
        turbine_kw, lost_kw[step] = turbine_kw - lost, lost.sum(axis=1)
    return turbine_kw, lost_kw, None if prices[0] is None else np.array(prices)
