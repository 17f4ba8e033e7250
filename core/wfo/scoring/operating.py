"""Running a farm through wind records as its `Operation` says: night modes, rules, an export cap and low prices."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import attrs
import numpy as np

from wfo.base.arrays import Array
from wfo.base.errors import InputError
from wfo.case.case import Case
from wfo.case.operation import MIDDLE_OF_NIGHT_H, STOPPED, Operation, is_between
from wfo.case.wind.rose import Rose
from wfo.case.wind.series import Records
from wfo.scoring.flow.states import Flow
from wfo.scoring.plant import Plant

NIGHT_MODES, CURTAILMENT, EXPORT_CAP, LOW_PRICES = "night modes", "curtailment", "export cap", "low prices"
# A spread of direction is summed out to this many deviations, in steps that resolve the edge of a top-hat wake.
SPREAD_REACH, SPREAD_STEP_DEG = 4.0, 0.5


class Operated(NamedTuple):
    """The flow in each record, and what each step took from each turbine, in kW times the records' shares.

    The steps are in order. A rule's is named "curtailment: " and the rule's name. If there are several wake models,
    `farm_kw_by_wake` has the farm's power under each, also times the shares.
    """

    flow: Flow
    lost_kw: dict[str, Array]
    farm_kw_by_wake: dict[str, float]


def operate(
    plant: Plant, layout: Array, night_modes: Array | None, records: Records, shares: Array, spread_deg: float = 0.0
) -> Operated:
    """Each turbine's power in each record. The records need a turbulence, and what the case's rules ask about.

    With several wake models, the farm is run under each alone before the mean is taken, since an export cap takes more
    from the higher powers.
    """
    if len(plant.weights) == 1:
        return _under_one_wake(plant, layout, night_modes, records, shares, spread_deg)
    each = {
        name: _under_one_wake(one, layout, night_modes, records, shares, spread_deg)
        for name, one in plant.by_wake.items()
    }
    flows, losses, _ = zip(*each.values(), strict=True)
    return Operated(
        Flow(*map(plant.mean_of, zip(*flows, strict=True))),
        {step: plant.mean_of([lost_kw[step] for lost_kw in losses]) for step in losses[0]},
        {name: float(shares @ one.flow.power_kw.sum(axis=1)) for name, one in each.items()},
    )


def _under_one_wake(
    plant: Plant, layout: Array, night_modes: Array | None, records: Records, shares: Array, spread_deg: float
) -> Operated:
    operation, modes = plant.case.operation or Operation(), [np.zeros(len(layout), int)]
    flow, lost_kw = flow_of(plant, layout, records, modes[0], spread_deg), dict[str, Array]()
    in_modes = np.zeros(len(records), int)  # Each record's index into `modes`.
    for name, holds, asked in _changes_of_mode(plant.case, len(layout), night_modes, records):
        lost_kw.setdefault(name, np.zeros(len(layout)))
        for earlier in np.unique(in_modes[holds]):
            rows = np.flatnonzero(holds & (in_modes == earlier))
            modes.append(_stricter(modes[earlier], asked))
            changed = flow_of(plant, layout, records.take(rows), modes[-1], spread_deg)
            lost_kw[name] += shares[rows] @ (flow.power_kw[rows] - changed.power_kw)
            in_modes[rows] = len(modes) - 1
            for values, new in zip(flow, changed, strict=True):
                values[rows] = new
    for name, kept in _cuts(operation, records, flow):
        lost_kw[name] = (shares * (1 - kept)) @ flow.power_kw
        flow.power_kw[:] *= kept[:, None]
    return Operated(flow, lost_kw, {})


def modes_in(case: Case, turbines: int, night_modes: Array | None, record: Records) -> Array:
    """Each turbine's mode in one record, or STOPPED."""
    modes = np.zeros(turbines, int)
    for _, holds, asked in _changes_of_mode(case, turbines, night_modes, record):
        modes = _stricter(modes, asked) if holds[0] else modes
    return modes


def flow_of(
    plant: Plant, layout: Array, records: Records, modes: Array, spread_deg: float = 0.0, probes: Array | None = None
) -> Flow:
    """The flow with the turbines in these modes, averaged over a normal spread of direction."""
    factor = density_factor(plant.case, records)
    directions = plant.case.wind.orientation.on_grid(records.direction_deg)

    def turned_by(degrees: float) -> Flow:
        states = Rose(directions + degrees, records.speed_m_s * factor, np.zeros(len(records)), records.turbulence)
        return plant.in_states(layout, states, modes, probes)

    if spread_deg:
        reach = SPREAD_REACH * spread_deg
        turns = np.linspace(-reach, reach, 1 + 2 * math.ceil(reach / min(SPREAD_STEP_DEG, spread_deg / 2)))
        weights, total = np.exp(-0.5 * (turns / spread_deg) ** 2), 0.0
        for turn, weight in zip(turns, weights / weights.sum(), strict=True):
            total = total + weight * np.array(turned_by(turn))
        flow = Flow(*np.asarray(total))
    else:
        flow = turned_by(0.0)
    if records.air_density is not None:
        flow.speed_m_s[:] /= np.asarray(factor)[:, None]
    return flow


def density_factor(case: Case, records: Records) -> Array | float:
    """The factor on each record's speed at which the case's curves give the power for that record's air density."""
    return 1.0 if records.air_density is None else case.turbine.density_factor(records.speed_m_s, records.air_density)


def _changes_of_mode(
    case: Case, turbines: int, night_modes: Array | None, records: Records
) -> Iterator[tuple[str, Array, Array]]:
    """Each step's name, the records in which it applies, and the modes that it asks for."""
    operation = case.operation or Operation()
    if case.sounds is not None and case.sounds.night_share and night_modes is not None and records.hour is not None:
        half_h = 12 * case.sounds.night_share
        night = operation.night or (MIDDLE_OF_NIGHT_H - half_h, MIDDLE_OF_NIGHT_H + half_h)
        yield NIGHT_MODES, is_between(records.hour, night, 24) & night_modes.any(), night_modes
    for rule, asked in zip(operation.rules, operation.rule_modes, strict=True):
        if rule.turbines and len(asked) != turbines:
            raise InputError(f"{rule.place} names turbines of a layout of {len(asked)}, but this one has {turbines}.")
        yield f"{CURTAILMENT}: {rule.name}", rule.holds_in(records), np.resize(asked, turbines)


def _stricter(first: Array, second: Array) -> Array:
    """For each turbine, a stop if either has one, and otherwise the quieter mode."""
    return np.where((first == STOPPED) | (second == STOPPED), STOPPED, np.maximum(first, second))


def _cuts(operation: Operation, records: Records, flow: Flow) -> Iterator[tuple[str, Array]]:
    """The share of each record's power that each step keeps. All turbines give up alike, and their wakes stay."""
    if operation.export_cap_mw is not None:
        cap_kw = 1000 * operation.export_cap_mw
        yield EXPORT_CAP, cap_kw / np.maximum(flow.power_kw.sum(axis=1), cap_kw)
    if operation.min_price_eur_mwh is not None and records.price_eur_mwh is not None:
        yield LOW_PRICES, operation.is_sold(records).astype(float)


def loss_fractions(plant: Plant, layout: Array, night_modes: Array | None) -> tuple[dict[str, Array], float | None]:
    """What each step takes of each turbine's power before it, on the operation's sample; and the price captured.

    All rules count as one step. The night modes are a step only if they follow the real hours.
    """
    operation = plant.case.operation
    assert operation is not None and operation.sample is not None
    sample, sounds = operation.sample, plant.case.sounds
    if sample.hour is None and sounds is not None and night_modes is not None and night_modes.any():
        # A rule takes less from a turbine that is already in a night mode, so each record is run by day and by night.
        shares = np.outer([1 - sounds.night_share, sounds.night_share], sample.shares).ravel()
        hours = np.repeat([MIDDLE_OF_NIGHT_H + 12, MIDDLE_OF_NIGHT_H], len(sample))
        sample = attrs.evolve(sample.take(np.tile(np.arange(len(sample)), 2)), weight=shares, hour=hours)
    flow, lost_kw, _ = operate(plant, layout, night_modes, sample, sample.shares)
    steps = dict[str, Array]()
    for name, lost in lost_kw.items():
        step = name.partition(":")[0]
        steps[step] = steps.get(step, 0) + lost
    left_kw, fractions = sample.shares @ flow.power_kw + sum(steps.values()), {}
    for step, lost in steps.items():
        fractions[step], left_kw = lost / np.maximum(left_kw, 1e-9), left_kw - lost
    if not operation.night:
        fractions.pop(NIGHT_MODES, None)
    if sample.price_eur_mwh is None:
        return fractions, None
    sold_kw = sample.shares * flow.power_kw.sum(axis=1)
    return fractions, float(sold_kw @ sample.price_eur_mwh / max(sold_kw.sum(), 1e-9))
