"""The search, one step at a time. A step cools the chains of the current round, or polishes what they have found."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from wfo.plugin import Array, Operators, Problem, Rng
from wfo_plugins.search.anneal_plant import lattices, polish, rounds, slopes
from wfo_plugins.search.anneal_plant.archive import Archive
from wfo_plugins.search.anneal_plant.chain import CHAIN
from wfo_plugins.search.anneal_plant.model import Calibration, Farms, Model, wake_fit
from wfo_plugins.search.anneal_plant.rounds import Round
from wfo_plugins.search.anneal_plant.schedule import EXPLORE, FILL, REFINE, Plan, Schedule
from wfo_plugins.search.annealing.rounds import STEP_US, Period, Span, as_rows

# Annealed farms show the table's errors best, so after an exploring round it is fitted again to this many of them. Only
# a round of more than this many steps can spare the time.
REFIT_FARMS, STEPS_FOR_REFIT = 4, 10
# With a pattern, a round spends this share of its time on choosing a lattice. A grid needs more, because the lattice
# fixes nearly everything, whereas in rows the turbines can still slide along.
LATTICE_SHARE = {"grid": 0.85, "rows": 0.3}


class State(NamedTuple):
    calibration: Calibration
    archive: Archive
    round: Round  # It has no chains once it is over.
    gradient: polish.Gradient
    tasks_begun: int  # Rounds, and steps of polishing.

    def to_arrays(self) -> dict[str, Array]:
        plan, (farm, misfits) = self.round.plan, self.gradient
        return {
            **self.calibration._asdict(),
            **self.archive.to_arrays(),
            **self.round.farms._asdict(),
            "rows": as_rows(self.round.chains),
            **{name: np.array(getattr(plan, name)) for name in ("kind", "period", "each_us")},
            **{f"polish.{name}": values for name, values in (*farm._asdict().items(), ("misfits", misfits))},
            "count": np.array(self.tasks_begun),
        }

    @classmethod
    def from_arrays(cls, stored: Mapping[str, Array]) -> State:
        farms, polished = (Farms.from_arrays(stored, prefix) for prefix in ("", "polish."))
        plan = Plan(str(stored["kind"]), Period(*stored["period"]), float(stored["each_us"]))
        return cls(
            Calibration(*(stored[name] for name in Calibration._fields)),
            Archive.from_arrays(stored),
            Round(farms, stored["rows"].view(CHAIN)[:, 0], plan),
            polish.Gradient(polished, stored["polish.misfits"]),
            int(stored["count"]),
        )


def start(problem: Problem) -> State:
    """Fit the quick model at the baseline."""
    archive = Archive.of(Farms.of(problem.feasible_layout[None]), problem)
    scores = problem.with_costs(archive.farms.layouts, archive.population.power_mw, "full")
    sees_places = problem.has_utility and not problem.power_only
    calibration = Calibration(
        wake_fit=wake_fit(problem, archive.population),
        foundation_slope=np.array(slopes.foundation_slope(problem, scores) if sees_places else 0.0),
        place_probe=slopes.place_probe(problem, scores) if sees_places else np.zeros((0, 0)),
    )
    idle = Round(archive.farms.take(slice(0)), np.zeros(0, CHAIN), Plan())
    return State(calibration, archive, idle, polish.Gradient(), 0)


def step(state: State, chains: int, problem: Problem, operators: Operators, rng: Rng, span: Span) -> State:
    model = Model(problem, state.calibration)
    # No round is under way; or the run was extended, and its budget starts again from zero.
    if not len(state.round.chains) or span[0] < state.round.plan.period.begin:
        state = state._replace(tasks_begun=state.tasks_begun + 1)
        schedule = Schedule(model, span, polish.cost_us(model))
        if polished := _polished(state, schedule, model, rng):
            return polished
        state = state._replace(round=_new_round(state.archive, schedule, chains, model, operators, rng))
    state = state._replace(round=_advanced(state.round, model, rng, span))
    return _with_round_ended(state, model, rng, span) if state.round.plan.period.ends_in(span) else state


def _polished(state: State, schedule: Schedule, model: Model, rng: Rng) -> State | None:
    """The state after a step of polishing, or None if this step should not polish."""
    found, gradient = None, state.gradient
    if schedule.now >= schedule.fill_from and state.tasks_begun % 3 == 0:
        affordable = min(max(int(STEP_US / (model.true_model_us + 1000)), 2), 100)
        found = polish.deform_or_swap(state.archive, affordable, model, rng)
    if found is None:
        if schedule.now < schedule.polish_from or not (len(gradient.misfits) or schedule.has_time_to_polish):
            return None
        gradient, found = polish.step(gradient, state.archive, STEP_US, model, rng)
    archive = state.archive if found is None else state.archive.with_more(Archive.of(found, model.problem))
    return state._replace(archive=archive, gradient=gradient)


def _new_round(
    archive: Archive, schedule: Schedule, chains: int, model: Model, operators: Operators, rng: Rng
) -> Round:
    if schedule.now >= schedule.fill_from and archive.has_front:
        return rounds.fill(schedule.fill(chains), archive, model, rng)
    if (plan := schedule.explore_or_refine(chains)).kind == EXPLORE:
        return rounds.explore(plan, archive, model, operators, rng)
    return rounds.refine(plan, archive, model, rng)


def _advanced(current: Round, model: Model, rng: Rng, span: Span) -> Round:
    """The round after one more step. With a pattern, its chains choose their lattices before they cool."""
    pattern, kind, progress = model.problem.case.site.pattern, current.plan.kind, current.plan.period.progress(span)
    keeps_lattices = pattern is None or kind == FILL or (pattern.kind == "rows" and kind == REFINE)
    lattice_share = 0.0 if pattern is None or keeps_lattices else LATTICE_SHARE[pattern.kind]
    if pattern is not None and (progress[0] < lattice_share or not model.has_frame(current.farms).all()):
        is_drawing = bool(kind == EXPLORE and progress[0] < lattice_share / 2)
        # Rows only start from a lattice, and gain nothing by annealing it.
        is_warm = pattern.kind == "grid" and not is_drawing and progress[1] < lattice_share
        warmth = 1 - progress[1] / lattice_share if is_warm else 0.0
        farms = lattices.improved(
            current.farms, current.chains, is_drawing, warmth, current.plan.each_us / 2, model, rng
        )
        current = current._replace(farms=farms)
    if progress[1] <= lattice_share:
        return current
    return _cooled(current, np.clip((progress - lattice_share) / (1 - lattice_share), 0, 1), model, rng)


def _cooled(current: Round, progress: Array, model: Model, rng: Rng) -> Round:
    farms, chains = current.farms.take(np.arange(len(current.chains))), current.chains.copy()
    ready = np.flatnonzero(model.has_frame(farms))
    own = chains[ready]
    annealed = model.anneal(farms.take(ready), own, rounds.temperatures(own, progress), current.plan.each_us, rng)
    for column, moved in zip((*farms, chains), (*annealed, own), strict=True):
        column[ready] = moved
    return current._replace(farms=farms, chains=chains)


def _with_round_ended(state: State, model: Model, rng: Rng, span: Span) -> State:
    (farms, chains, plan), calibration, problem = state.round, state.calibration, model.problem
    found = Archive.of(model.mended(farms, chains, rng), problem, chains["weight"])
    if plan.kind == EXPLORE and plan.period.end - plan.period.begin > STEPS_FOR_REFIT * (span[1] - span[0]):
        sample = found.population.take(np.arange(len(chains))[-REFIT_FARMS:])
        calibration = calibration._replace(wake_fit=wake_fit(problem, sample))
    return state._replace(
        calibration=calibration, archive=state.archive.with_more(found), round=Round(farms, chains[:0], plan)
    )
