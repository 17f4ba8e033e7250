"""The search, one step at a time: it explores shapes, refines the best, then fills and polishes the front.

The budget is spent in rounds. In a round, chains with different cable weights cool side by side;
what they find is scored on the true model and joins one pool, from which later rounds start.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from wfo.plugin import Array, Operators, Population, Problem, Rng, evenly_spread, pareto_ranks
from wfo_plugins.search.anneal_shape import chain, polish, rounds
from wfo_plugins.search.anneal_shape.rounds import Round
from wfo_plugins.search.anneal_shape.surrogate import Fit, Surrogate
from wfo_plugins.search.annealing.rounds import (
    STEP_US,
    Period,
    Span,
    as_rows,
    rotated_to_front_bearings,
    share_of_a_step,
)
from wfo_plugins.search.annealing.variants import varied

# The shares of the budget at which exploring and refining end. The family of a shape matters more than its detail, so
# exploring gets most.
EXPLORE_UNTIL, REFINE_UNTIL = 0.55, 0.85
FIRST_ROUND_SHARE = 0.3  # The first round is cut to this share of the usual length, to give a front early on.
# An exploring round gets this share of its length, but at most this many steps, for drawing and screening shapes.
PREPARATION_SHARE, LONGEST_PREPARATION_STEPS = 0.3, 16
LEAST_DIRECTIONAL_SWEEPS = 30  # With fewer sweeps a chain cannot cool, and the quicker pair table does better.
ARCHIVE, FINISHERS, FIT_SAMPLE = 400, 48, 24
CABLE_GRAIN_SPACINGS = 0.05  # Cable lengths are compared after rounding to this fraction of the minimum spacing.


class State(NamedTuple):
    fit: Fit
    shapes: Array  # The most promising of the first layouts, until the first round has taken them.
    archive: Population  # The front so far.
    finishers: Population  # Chains' best final layouts, on the front or not. Refining starts from them.
    round: Round
    rounds_begun: int

    def to_arrays(self) -> dict[str, Array]:
        return {
            "fitted": np.array(self.fit),
            "shapes": self.shapes,
            **self.archive.to_state("archive"),
            **self.finishers.to_state("finishers"),
            "layouts": self.round.layouts,
            "rows": as_rows(self.round.chains),
            "heat": self.round.temperature,
            "directional": np.array(self.round.directional),
            "period": np.array(self.round.period),
            "rounds": np.array(self.rounds_begun),
        }

    @classmethod
    def from_arrays(cls, stored: Mapping[str, Array]) -> State:
        chains, period = stored["rows"].view(chain.CHAIN)[:, 0], Period(*stored["period"])
        current = Round(stored["layouts"], chains, stored["heat"], bool(stored["directional"]), period)
        archive, finishers = (Population.from_state(stored, name) for name in ("archive", "finishers"))
        return cls(Fit(*stored["fitted"]), stored["shapes"], archive, finishers, current, int(stored["rounds"]))


def start(shapes: int, chains: int, problem: Problem, operators: Operators, rng: Rng) -> State:
    """Draw first layouts, and fit the stand-ins to the true model on a sample of the better ones."""
    surrogate = Surrogate(problem)
    layouts = operators.create(_affordable(shapes, 3 * STEP_US, surrogate.shape_us), rng)
    layouts = np.concatenate([problem.feasible_layout[None], layouts])
    costs = np.column_stack(surrogate.assess(layouts, False, rng))
    promising = np.argsort(pareto_ranks(costs), kind="stable")
    count = _affordable(FIT_SAMPLE, STEP_US, surrogate.true_model_us)
    chosen = [0, *evenly_spread(costs, count), *promising[: count // 2], *np.argsort(costs[:, 0])[: count // 2]]
    sample = problem.evaluate(layouts[np.unique(chosen)], "full")
    fit = Surrogate.fit(problem, sample, rng).fitted
    idle = Round(layouts[:0], np.zeros(0, chain.CHAIN), np.zeros(0), False)
    return State(
        fit, layouts[promising[: 20 * chains]], _front_of(sample, problem), sample.take(sample.feasible), idle, 0
    )


def step(state: State, chains: int, problem: Problem, operators: Operators, rng: Rng, span: Span) -> State:
    surrogate = Surrogate(problem, state.fit)
    # No round is under way; or the run was extended, and its budget starts again from zero.
    if not len(state.round.temperature) or span[0] < state.round.period.begin:
        has_gaps_to_fill = not problem.power_only and len(state.archive) > 1
        if span[0] >= REFINE_UNTIL and (state.rounds_begun % 3 == 0 or not has_gaps_to_fill):
            polished = _polished(state.archive, surrogate, operators, rng)
            return state._replace(archive=polished, rounds_begun=state.rounds_begun + 1)
        begun = _new_round(
            state, _affordable(chains, 2 * STEP_US, surrogate.true_model_us), surrogate, operators, rng, span
        )
        state = state._replace(round=begun, rounds_begun=state.rounds_begun + 1, shapes=state.shapes[:0])
    state = state._replace(round=_cooled(state.round, surrogate, rng, span))
    return _with_round_ended(state, problem, rng) if state.round.period.ends_in(span) else state


def _affordable(wanted: int, microseconds: float, each: float) -> int:
    """How many of the `wanted` items there is time for, at `each` microseconds apiece; two are always allowed."""
    return min(wanted, max(int(microseconds / each), 2))


def _new_round(state: State, chains: int, surrogate: Surrogate, operators: Operators, rng: Rng, span: Span) -> Round:
    now, step_share, number = span[0], share_of_a_step(span), state.rounds_begun
    explores = now + step_share / 2 < EXPLORE_UNTIL
    # The square root gives a longer budget both more rounds and longer ones. The length is then adjusted so that equal
    # rounds fill the rest of the phase.
    length = math.sqrt(step_share) * (FIRST_ROUND_SHARE if number == 0 else 1)
    left = (EXPLORE_UNTIL if explores else REFINE_UNTIL) - now
    length = left / max(round(left / length), 1) if now < REFINE_UNTIL else step_share
    steps = max(length / step_share, 1)
    sweeps = steps * STEP_US / chains / surrogate.visit_us(True) / surrogate.problem.case.turbines
    # The two tables err differently, so rounds take turns with them.
    is_its_turn = number % (3 if explores else 2) == 1
    directional = surrogate.directional_is_cheap or (
        sweeps > LEAST_DIRECTIONAL_SWEEPS and (is_its_turn or surrogate.directional_is_exact)
    )
    if now >= REFINE_UNTIL:
        begun = rounds.fill(chains, state.archive, surrogate, directional, rng)
    elif explores:
        begun = _exploring_round(state, chains, steps, directional, surrogate, operators, rng)
    else:
        pool = state.finishers.join(state.archive.take(evenly_spread(state.archive.costs, FINISHERS // 2)))
        begun = rounds.refine(pool, chains, state.archive, surrogate, directional, rng)
    return begun._replace(period=Period(now, now + length))


def _exploring_round(
    state: State, chains: int, steps: float, directional: bool, surrogate: Surrogate, operators: Operators, rng: Rng
) -> Round:
    """Draw shapes and start a round from them. Every third round melts its shapes, so it draws few and screens none."""
    preparation_us = min(PREPARATION_SHARE * steps, LONGEST_PREPARATION_STEPS) * STEP_US
    melts = state.rounds_begun % 3 == 2
    count = chains + int(preparation_us * (0.1 if melts else 0.3) / surrogate.shape_us)
    shapes = state.shapes if len(state.shapes) else operators.create(count, rng)
    if surrogate.problem.case.site.region is None:
        shapes = operators.repair(rotated_to_front_bearings(shapes, state.archive, rng), shapes, rng)
    screening_us = 0.0 if melts else preparation_us
    return rounds.explore(shapes, min(chains, len(shapes)), state.archive, surrogate, directional, rng, screening_us)


def _cooled(current: Round, surrogate: Surrogate, rng: Rng, span: Span) -> Round:
    layouts, chains = current.layouts.copy(), current.chains.copy()
    temperatures = (current.temperature * rounds.cooling(share) for share in current.period.progress(span))
    chains["from_temperature"], chains["to_temperature"] = temperatures
    surrogate.anneal(layouts, chains, STEP_US / len(layouts), current.directional, rng)
    return current._replace(layouts=layouts, chains=chains)


def _with_round_ended(state: State, problem: Problem, rng: Rng) -> State:
    found = problem.evaluate(problem.limits.mended(state.round.layouts, problem.feasible_layout, rng), "full")
    finishers = state.finishers.join(found)
    # Chains often find the same farm, so layouts of equal power are taken for duplicates.
    likeness = (finishers.power_mw / problem.case.ideal_power_mw()).round(5)
    distinct = finishers.take(np.unique(likeness, return_index=True)[1])
    return state._replace(
        round=state.round._replace(temperature=np.zeros(0)),
        archive=_front_of(state.archive.join(found), problem),
        finishers=distinct.take(np.argsort(pareto_ranks(distinct.costs), kind="stable")[:FINISHERS]),
    )


def _polished(front: Population, surrogate: Surrogate, operators: Operators, rng: Rng) -> Population:
    """Half of a step deforms layouts along the front, and half improves the one with the most power."""
    problem = surrogate.problem
    count = _affordable(4 * problem.case.turbines + 100, STEP_US, surrogate.true_model_us)
    if len(front) > 1:
        count = math.ceil(count / 2)
        members = rounds.lower_ends_of_gaps(front, count, rng, preference=1.0) + rng.integers(2, size=count)
        members[: count // 4] = 0  # The tables err most on the tightest farm, so it gains most.
        front = front.join(problem.evaluate(varied(front.layouts[members], True, problem, rng), "full"))
    best = front.power_mw.argmax()
    climbed = polish.climb(front.layouts[best], front.power_mw[best], count, problem, operators, rng)
    return _front_of(front.join(climbed), problem)


def _front_of(found: Population, problem: Problem) -> Population:
    found = found.take(found.feasible if found.feasible.any() else [found.costs[:, 0].argmin()])
    grains = np.floor(found.cable_km / (CABLE_GRAIN_SPACINGS * problem.ground.spacing / 1000) + 0.5)
    costs = found.costs if problem.power_only else np.column_stack([-found.power_mw, grains])
    return found.take(evenly_spread(costs, ARCHIVE))
