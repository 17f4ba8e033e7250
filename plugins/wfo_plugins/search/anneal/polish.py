"""Small moves judged by the true model, which the tables only approximate."""

from __future__ import annotations

import math

import numpy as np

from wfo.plugin import Array, Ground, Operators, Population, Problem, Rng, compiled, random_streams, uniform
from wfo_plugins.search.anneal import moves


def varied(layouts: Array, whole: bool, problem: Problem, rng: Rng) -> Array:
    """Each layout with one feasible move, of the whole farm or of one turbine; or as it is, if none was found."""
    changed = layouts.copy()
    _vary(layouts, changed, whole, problem.ground, random_streams(1, rng)[0], moves.envelope_for(layouts.shape[1]))
    return changed


def climb(layout: Array, power_mw: float, count: int, problem: Problem, operators: Operators, rng: Rng) -> Population:
    """Try `count` moves of one layout, then the best of them together."""
    copies = layout[None].repeat(count, axis=0)
    singles = problem.evaluate(varied(copies, False, problem, rng), "full")
    swaps = problem.evaluate(swapped(copies[: 1 + count // 4], problem, rng), "full") if problem.case.is_mixed else None
    gainers = np.argsort(-singles.power_mw, kind="stable")[: (singles.power_mw > power_mw).sum()]
    together, stages = layout.copy(), []
    for gainer in gainers:
        moved = (singles.layouts[gainer] != layout).any(axis=1) & (together == layout).all(axis=1)
        together[moved] = singles.layouts[gainer][moved]
        stages.append(together.copy())
    mixed = np.concatenate(
        [np.reshape(stages[:0:-3], (-1, *layout.shape)), varied(copies[: 1 + count // 8], True, problem, rng)]
    )
    singles = singles if swaps is None else singles.join(swaps)
    return singles.join(problem.evaluate(operators.repair(mixed, layout[None].repeat(len(mixed), axis=0), rng), "full"))


def swapped(layouts: Array, problem: Problem, rng: Rng) -> Array:
    """Two turbines of each layout change places, which matters where types differ; the tables cannot tell."""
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
                if moves.reshape(layouts[index], layout, ground, envelope, stream):
                    break
                moves.copy(layouts[index], layout, turbines)
            else:
                x, y = moves.nudge(layout, turbine, ground.spacing * 0.3 * 0.03 ** uniform(stream), stream)
                x, y = moves.settle(layout, turbine, x, y, ground)
                if not math.isnan(x) and moves.move_within_limits(layout, turbine, x, y, ground, envelope):
                    break
