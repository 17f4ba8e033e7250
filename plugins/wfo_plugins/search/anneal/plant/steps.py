"""The search for a plant, one step at a time: it explores, refines, fills the front, and polishes."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from wfo.plugin import Array, Operators, Population, Problem, Rng
from wfo_plugins.search.anneal.plant import lattices, polish, rounds, slopes
from wfo_plugins.search.anneal.plant.archive import Archive
from wfo_plugins.search.anneal.plant.chain import CHAIN
from wfo_plugins.search.anneal.plant.model import Farms, Model, wake_fit
from wfo_plugins.search.anneal.steps import STEP_US

EXPLORE_SHARE, EXPLORE_ROUNDS, REFINE_ROUNDS = 0.4, 2, 8  # Of the time before filling.
FILL_SHARE, POLISH_SHARE = (0.14, 0.6), 0.1
LEAST_SWEEPS, FILL_SWEEPS = 120, (0.5, 25)
FRONT_SIZE, FINALISTS = 60, 6  # Each is routed in full at the end.
REFIT_FARMS, STEPS_FOR_REFIT = 4, 10  # Annealed farms show the table's errors best. A shorter round skips that.
LATTICE_SHARE = {"grid": 0.85, "rows": 0.3}  # Of a round.

State = dict[str, Array]


def start(problem: Problem) -> State:
    archive = Archive.of(Farms.of(problem.feasible_layout[None]), problem)
    one = problem.with_costs(archive.farms.layouts, archive.population.power_mw, "full")
    sees_places = problem.has_utility and not problem.power_only
    return {
        "wake_fit": wake_fit(problem, archive.population),
        "foundation_slope": np.array(slopes.foundation_slope(problem, one) if sees_places else 0.0),
        "place_probe": slopes.place_probe(problem, one) if sees_places else np.zeros((0, 0)),
        **_scheduled(rounds.Round(archive.farms.take(slice(0)), np.zeros(0, CHAIN)), (0.0, 0.0), ""),
        **archive.to_state(),
        **polish.IDLE,
        "count": np.array(0),
    }


def front(state: Mapping[str, Array], size: int) -> Population:
    archive = Archive.from_state(state)
    return archive.population.take(
        archive.front(min(size, FRONT_SIZE)) if archive.has_front else archive.best(FINALISTS)
    )


def step(
    before: Mapping[str, Array],
    chains: int,
    problem: Problem,
    operators: Operators,
    rng: Rng,
    span: tuple[float, float],
) -> State:
    state, model = dict(before), Model(problem, before)
    archive, now = Archive.from_state(state), span[0]
    # No round is under way; or the run was extended, and its budget starts again from zero.
    if not len(state["rows"]) or now < state["period"][0]:
        state["count"] = state["count"] + 1
        whole_us = STEP_US / (span[1] - now or 0.01)  # With a budget in seconds, the first step's share is not known.
        fill_from, polish_from = _phases(whole_us, model)
        if (
            now >= fill_from
            and state["count"] % 3 == 0
            and (moved := polish.blind_moves(archive, _affordable(model), model, rng))
        ):
            return state | archive.with_more(Archive.of(moved, problem)).to_state()
        if now >= polish_from and (len(state["polish.misfits"]) or polish.cost_us(model) < (1 - now) * whole_us):
            progress, polished = polish.step(state, archive, STEP_US, model, rng)
            return state | progress | (archive.with_more(Archive.of(polished, problem)).to_state() if polished else {})
        state |= _begin_round(archive, chains, (now, fill_from), whole_us, model, operators, rng)
    return state | _cooled(state, archive, model, rng, span)


def _affordable(model: Model) -> int:
    return min(max(int(STEP_US / (model.true_us + 1000)), 2), 100)


def _phases(whole_us: float, model: Model) -> tuple[float, float]:
    """The shares of the budget at which filling and polishing begin."""
    pattern = model.problem.case.site.pattern
    can_polish = (pattern is None or pattern.kind == "rows") and polish.cost_us(model) < POLISH_SHARE * whole_us / 2
    polish_from = 1 - POLISH_SHARE * can_polish
    if model.problem.objective != "both":
        return polish_from, polish_from
    return polish_from - float(np.clip(2.5 * FRONT_SIZE * _least_fill_us(model) / whole_us, *FILL_SHARE)), polish_from


def _least_fill_us(model: Model) -> float:
    return FILL_SWEEPS[0] * model.sweep_us + model.true_us


def _begin_round(
    archive: Archive,
    chains: int,
    shares: tuple[float, float],
    whole_us: float,
    model: Model,
    operators: Operators,
    rng: Rng,
) -> State:
    (now, fill_from), step_share = shares, STEP_US / whole_us
    if now >= fill_from and archive.has_front:
        each_us = float(
            np.clip(FILL_SHARE[0] * whole_us / 4 / FRONT_SIZE, _least_fill_us(model), FILL_SWEEPS[1] * model.sweep_us)
        )
        count = int(np.clip(STEP_US / each_us // 2 * 2, 2, chains))
        begun = rounds.fill(count, each_us / model.sweep_us, archive, model, rng)
        return _scheduled(
            begun, (now, now), "fill", max(each_us, STEP_US / chains) - model.true_us * (each_us > STEP_US)
        )
    explores = now + step_share / 2 < EXPLORE_SHARE * fill_from
    end = EXPLORE_SHARE * fill_from if explores else fill_from if now + step_share / 2 < fill_from else 1.0
    length = fill_from * (EXPLORE_SHARE / EXPLORE_ROUNDS if explores else (1 - EXPLORE_SHARE) / REFINE_ROUNDS)
    # A very large farm gains more from two chains that have time to cool than from many rounds.
    if (least := 2 * LEAST_SWEEPS * model.sweep_us / whole_us) > length:
        end, length = max(end, fill_from), least
    length = max((end - now) / max(round((end - now) / length), 1), step_share)
    count = int(np.clip(length * whole_us / (LEAST_SWEEPS * model.sweep_us) // 2 * 2, 2, chains))
    sweeps = length * whole_us / count / model.sweep_us
    if explores:
        shapes = int(min(0.1 * length * whole_us, 8 * STEP_US) / (2000 + 0.1 * model.problem.case.turbines**2))
        begun = rounds.explore(count, sweeps, shapes, archive, model, operators, rng)
    else:
        begun = rounds.refine(count, sweeps, archive, model, rng)
    return _scheduled(
        begun, (now, now + length), "explore" if explores else "refine", max(STEP_US / count, model.sweep_us)
    )


def _scheduled(begun: rounds.Round, period: tuple[float, float], kind: str, each_us: float = 0.0) -> State:
    rows = begun.chains.view(float).reshape(len(begun.chains), CHAIN.itemsize // 8)
    return {
        **begun.farms._asdict(),
        "rows": rows,
        "period": np.array(period),
        "kind": np.array(kind),
        "each_us": np.array(each_us),
    }


def _cooled(state: State, archive: Archive, model: Model, rng: Rng, span: tuple[float, float]) -> State:
    (begin, end), pattern = state["period"], model.problem.case.site.pattern
    is_last = span[1] + (span[1] - span[0]) / 2 >= end
    shares = np.array([(span[0] - begin) / (end - begin or 1), 1.0 if is_last else (span[1] - begin) / (end - begin)])
    farms = Farms(*(state[name] for name in Farms._fields))
    rows = state["rows"].copy()
    each_us = float(state["each_us"])
    chains = rows.view(CHAIN)[:, 0]
    lattice_share = 0.0 if pattern is None or state["kind"] == "fill" else LATTICE_SHARE[pattern.kind]
    if pattern is not None and pattern.kind == "rows" and state["kind"] == "refine":
        lattice_share = 0.0
    lacks_frame = pattern is not None and not farms.frames.any(axis=(1, 2)).all()
    if shares[0] < lattice_share or lacks_frame:
        is_drawing = state["kind"] == "explore" and shares[0] < lattice_share / 2
        # Rows only start from a lattice, and gain nothing by annealing it.
        is_warm = pattern is not None and pattern.kind == "grid" and not is_drawing and shares[1] < lattice_share
        warmth = 1 - shares[1] / lattice_share if is_warm else 0.0
        farms = lattices.improved(farms, chains, bool(is_drawing), warmth, each_us / 2, model, rng)
    if shares[1] > lattice_share:
        cooled = np.clip((shares - lattice_share) / (1 - lattice_share), 0, 1)
        ready = np.flatnonzero(farms.frames.any(axis=(1, 2)) | (pattern is None))
        own = chains[ready]
        heat = own["heat"][:, None] * np.minimum(own["cold"] / own["heat"], 1.0)[:, None] ** _slow_then_quick(cooled)
        annealed = model.anneal(farms.take(ready), own, heat, each_us, rng)
        farms = farms.take(np.arange(len(chains)))  # A copy, since the state must stay as it was.
        for column, moved in zip(farms, annealed, strict=True):
            column[ready] = moved
        chains[ready] = own
    if not is_last:
        return {**farms._asdict(), "rows": rows}
    found = Archive.of(farms, model.problem, chains["weight"])
    ended = {"rows": rows[:0], **archive.with_more(found).to_state()}
    if state["kind"] == "explore" and end - begin > STEPS_FOR_REFIT * (span[1] - span[0]):
        ended["wake_fit"] = wake_fit(model.problem, found.population.take(np.arange(len(chains))[-REFIT_FARMS:]))
    return ended


def _slow_then_quick(share: Array) -> Array:
    """A farm takes shape while it is warm, so that part of the cooling gets most of the time."""
    return np.interp(share, [0, 0.75, 1], [0, 0.55, 1])
