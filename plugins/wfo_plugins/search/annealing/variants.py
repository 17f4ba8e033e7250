"""Layouts that differ from given ones by a single move, for the true model to judge."""

from __future__ import annotations

import math

import numpy as np

from wfo.plugin import Array, Ground, Problem, Rng, compiled, moves, random_streams, uniform
from wfo_plugins.search.annealing import reshaping


def varied(layouts: Array, whole: bool, problem: Problem, rng: Rng) -> Array:
    """Each layout after one random feasible move: of all turbines if `whole` is true, and otherwise of one turbine.

    A layout stays as it is if no feasible move is found.
    """
    changed = layouts.copy()
    _vary(layouts, changed, whole, problem.ground, random_streams(1, rng)[0], moves.envelope_for(layouts.shape[1]))
    return changed


def swapped(layouts: Array, problem: Problem, rng: Rng) -> Array:
    """Each layout with two turbines of different types swapped. Chains never try this: their tables know one type."""
    fixed, changed = problem.ground.fixed, layouts.copy()
    types = problem.case.own_types(layouts.shape[1])[fixed:]
    if len(unlike := fixed + np.argwhere(types[:, None] < types)):
        pairs, rows = rng.choice(unlike, len(layouts)), np.arange(len(layouts))[:, None]
        changed[rows, pairs] = layouts[rows, pairs[:, ::-1]]
    return changed


@compiled("the final polish")
def _vary(layouts: Array, changed: Array, whole: bool, ground: Ground, stream: Array, envelope: moves.Envelope) -> None:
    turbines = layouts.shape[1]
    first = int(uniform(stream) * turbines)
    for index in range(len(layouts)):
        layout, turbine = changed[index], ground.fixed + (first + index) % (turbines - ground.fixed)
        envelope.corners[0] = 0
        for _ in range(20):
            if whole:
                if reshaping.reshape(layouts[index], layout, ground, envelope, stream):
                    break
                moves.copy(layouts[index], layout, turbines)
            else:
                x, y = moves.nudge(layout, turbine, ground.spacing * 0.3 * 0.03 ** uniform(stream), stream)
                x, y = moves.settle(layout, turbine, x, y, ground)
                if not math.isnan(x) and moves.move_within_limits(layout, turbine, x, y, ground, envelope):
                    break
