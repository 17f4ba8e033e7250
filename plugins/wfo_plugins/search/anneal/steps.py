"""The annealing search, one step at a time.

The budget is spent in rounds. In a round, chains with different cable weights cool side by side;
what they find is scored on the true model and joins one pool, from which later rounds start.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from wfo.plugin import Array, Operators, Population, Problem, Rng, evenly_spread, pareto_ranks
from wfo_plugins.search.anneal import chain, polish, rounds
from wfo_plugins.search.anneal.surrogate import Surrogate

STEP_US = 300_000  # Of one core, roughly.
EXPLORE_UNTIL, REFINE_UNTIL = 0.55, 0.85
ROUND_STEPS_BY_ROOT = 1.0  # A round's steps grow as the root of the budget's, and so does their number.
PREPARATION_SHARE, LONGEST_PREPARATION_STEPS = 0.3, 16  # For drawing and screening shapes.
LEAST_DIRECTIONAL_SWEEPS = 30
ARCHIVE, FINISHERS, FIT_SAMPLE = 400, 48, 24
CABLE_GRAIN_SPACINGS = 0.05  # Less cable than this is not worth any power.
State = dict[str, Array]


def start(shapes: int, chains: int, problem: Problem, operators: Operators, rng: Rng) -> State:
    surrogate = Surrogate(problem)
    layouts = operators.create(_affordable(shapes, 3 * STEP_US, surrogate.shape_us), rng)
    layouts = np.concatenate([problem.feasible_layout[None], layouts])
    loss, cable = surrogate.assess(layouts, False, rng)
    promising = np.argsort(pareto_ranks(np.column_stack([loss, cable])), kind="stable")
    count = _affordable(FIT_SAMPLE, STEP_US, surrogate.true_us)
    chosen = np.unique(
        [
            0,
            *evenly_spread(np.column_stack([loss, cable]), count),
            *promising[: count // 2],
            *np.argsort(loss)[: count // 2],
        ]
    )
    sample = problem.evaluate(layouts[chosen], "full")
    idle = rounds.Round(layouts[:0], np.zeros(0, chain.CHAIN), np.zeros(0))
    return {
        "fitted": np.array(Surrogate.fit(problem, sample, rng).fitted),
        "shapes": layouts[promising[: 20 * chains]],
        **_scheduled(idle, (0.0, 0.0), False, 0),
        **_archived(sample, problem),
        **sample.to_state("finishers"),
    }


def step(
    before: Mapping[str, Array],
    chains: int,
    problem: Problem,
    operators: Operators,
    rng: Rng,
    span: tuple[float, float],
) -> State:
    state, surrogate = dict(before), Surrogate(problem, before["fitted"])
    chains = _affordable(chains, 2 * STEP_US, surrogate.true_us)
    # No round is under way; or the run was extended, and its budget starts again from zero.
    if not len(state["heat"]) or span[0] < state["period"][0]:
        if span[0] >= REFINE_UNTIL and (
            problem.power_only or state["rounds"] % 3 == 0 or len(state["archive.costs"]) < 2
        ):
            return state | _polished(state, surrogate, operators, rng) | {"rounds": state["rounds"] + 1}
        state |= _begin_round(state, chains, surrogate, operators, rng, span)
    return state | _cooled(state, surrogate, rng, span)


def _affordable(wanted: int, microseconds: float, each: float) -> int:
    """Fewer than wanted if the farm is so large that they would take too long."""
    return min(wanted, max(int(microseconds / each), 2))


def _scheduled(begun: rounds.Round, period: tuple[float, float], directional: bool, number: Any) -> State:
    return {
        "layouts": begun.layouts,
        "rows": chain.rows_of(begun.chains),
        "heat": begun.temperature,
        "period": np.array(period),
        "directional": np.array(directional),
        "rounds": np.array(number),
    }


def _begin_round(
    state: State, chains: int, surrogate: Surrogate, operators: Operators, rng: Rng, span: tuple[float, float]
) -> State:
    now, number, front = span[0], int(state["rounds"]), Population.from_state(state, "archive")
    step_share = span[1] - now or 0.01  # With a budget in seconds, the first step's share is not known.
    phase_end = EXPLORE_UNTIL if now + step_share / 2 < EXPLORE_UNTIL else REFINE_UNTIL
    length = ROUND_STEPS_BY_ROOT * math.sqrt(step_share) * (0.3 if number == 0 else 1)
    length = (phase_end - now) / max(round((phase_end - now) / length), 1) if now < REFINE_UNTIL else step_share
    steps = max(length / step_share, 1)
    sweeps = steps * STEP_US / chains / surrogate.visit_us(True) / surrogate.problem.case.turbines
    is_its_turn = number % (3 if phase_end == EXPLORE_UNTIL else 2) == 1
    directional = surrogate.directional_is_cheap or (
        sweeps > LEAST_DIRECTIONAL_SWEEPS and (is_its_turn or surrogate.directional_is_exact)
    )
    if now >= REFINE_UNTIL:
        begun = rounds.fill(chains, front, surrogate, directional, rng)
    elif phase_end == EXPLORE_UNTIL:
        preparation_us = min(PREPARATION_SHARE * steps, LONGEST_PREPARATION_STEPS) * STEP_US
        melts = number % 3 == 2
        count = chains + int(preparation_us * (0.1 if melts else 0.3) / surrogate.shape_us)
        shapes = state["shapes"] if len(state["shapes"]) else operators.create(count, rng)
        if surrogate.problem.case.site.region is None:
            shapes = operators.repair(rounds.turned_like(shapes, front, rng), shapes, rng)
        begun = rounds.explore(
            shapes, min(chains, len(shapes)), front, surrogate, directional, rng, 0.0 if melts else preparation_us
        )
    else:
        pool = Population.from_state(state, "finishers").join(front.take(evenly_spread(front.costs, 24)))
        begun = rounds.refine(pool, chains, front, surrogate, directional, rng)
    return _scheduled(begun, (now, now + length), directional, number + 1) | {"shapes": state["shapes"][:0]}


def _cooled(state: State, surrogate: Surrogate, rng: Rng, span: tuple[float, float]) -> State:
    begin, end = state["period"]
    is_last = span[1] + (span[1] - span[0]) / 2 >= end
    shares = (span[0] - begin) / (end - begin), 1.0 if is_last else (span[1] - begin) / (end - begin)
    layouts, chains, problem = state["layouts"].copy(), chain.chains_of(state["rows"].copy()), surrogate.problem
    chains["from_temperature"], chains["to_temperature"] = (state["heat"] * rounds.cooling(share) for share in shares)
    surrogate.anneal(layouts, chains, STEP_US / len(layouts), bool(state["directional"]), rng)
    if not is_last:
        return {"layouts": layouts, "rows": chain.rows_of(chains)}
    found = problem.evaluate(layouts, "full")
    finishers = Population.from_state(state, "finishers").join(found)
    likeness = (finishers.power_mw / problem.case.ideal_power_mw()).round(5)  # Chains often find the same farm.
    distinct = finishers.take(np.unique(likeness, return_index=True)[1])
    return {
        "heat": np.zeros(0),
        **_archived(Population.from_state(state, "archive").join(found), problem),
        **distinct.take(np.argsort(pareto_ranks(distinct.costs), kind="stable")[:FINISHERS]).to_state("finishers"),
    }


def _polished(state: State, surrogate: Surrogate, operators: Operators, rng: Rng) -> State:
    problem, front = surrogate.problem, Population.from_state(state, "archive")
    count = _affordable(4 * problem.case.turbines + 100, STEP_US, surrogate.true_us)
    if len(front) > 1:
        count = math.ceil(count / 2)
        members = rounds.lower_ends_of_gaps(front, count, rng, preference=1.0) + rng.integers(2, size=count)
        members[: count // 4] = 0  # The tables judge the tightest farm worst.
        front = front.join(problem.evaluate(polish.varied(front.layouts[members], True, problem, rng), "full"))
    best = front.power_mw.argmax()
    return _archived(
        front.join(polish.climb(front.layouts[best], front.power_mw[best], count, problem, operators, rng)), problem
    )


def _archived(found: Population, problem: Problem) -> State:
    grain_km = CABLE_GRAIN_SPACINGS * problem.ground.spacing / 1000
    costs = (
        found.costs
        if problem.power_only
        else np.column_stack([-found.power_mw, np.floor(found.cable_km / grain_km + 0.5)])
    )
    return found.take(evenly_spread(costs, ARCHIVE)).to_state("archive")
