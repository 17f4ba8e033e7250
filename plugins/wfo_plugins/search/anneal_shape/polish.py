"""Small moves judged by the true model, which the tables only approximate."""

from __future__ import annotations

import numpy as np

from wfo.plugin import Array, Operators, Population, Problem, Rng
from wfo_plugins.search.annealing.variants import swapped, varied


def climb(layout: Array, power_mw: float, count: int, problem: Problem, operators: Operators, rng: Rng) -> Population:
    """Try `count` single moves of one layout, then combinations of those that gained. Returns every layout tried."""
    copies = layout[None].repeat(count, axis=0)
    singles = problem.evaluate(varied(copies, False, problem, rng), "full")
    swaps = problem.evaluate(swapped(copies[: 1 + count // 4], problem, rng), "full") if problem.case.is_mixed else None
    gain = np.where(singles.feasible, singles.power_mw - power_mw, 0.0)
    gainers = np.argsort(-gain, kind="stable")[: (gain > 0).sum()]
    together, stages = layout.copy(), []
    for gainer in gainers:
        moved = (singles.layouts[gainer] != layout).any(axis=1) & (together == layout).all(axis=1)
        together[moved] = singles.layouts[gainer][moved]
        stages.append(together.copy())
    # Moves that gain alone may spoil one another. So they are added up, best first, and every third stage is tried.
    mixed = np.concatenate(
        [np.reshape(stages[:0:-3], (-1, *layout.shape)), varied(copies[: 1 + count // 8], True, problem, rng)]
    )
    singles = singles if swaps is None else singles.join(swaps)
    return singles.join(problem.evaluate(operators.repair(mixed, layout[None].repeat(len(mixed), axis=0), rng), "full"))


def compile_only(problem: Problem) -> None:
    varied(problem.feasible_layout[None].copy(), True, problem, np.random.default_rng(0))
