"""How a chain keeps the limits of `Problem.limits`.

Loads are *priced*: the energy gains a price times the overload, and the price rises as the chain cools. So a turbine
can borrow from a budget until another gives back, and a cold chain ends just over it, to be mended. Any other limit is
*tested*, and a move that fails is refused.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TypeVar

from wfo.plugin import Array, Problem, tallies

Outcome = TypeVar("Outcome")
# The price at a temperature equal to the energy per turbine, as a multiple of the farm's energy. It rises as the
# inverse root of the temperature, which leaves a cold chain about a thousandth over a budget that matters.
PRICE = 10.0
USUAL_WAKE_LOSS = 0.1
NEAR = 0.01  # A layout that has less than this share of a tested limit to spare is likely to cross it.
TESTED_SHARE = 0.25  # About this share of tries is good enough to be tested.


def energy_kw(problem: Problem, weight: float) -> float:
    """The scale of a farm's energy, for a chain with this cable weight."""
    case = problem.case
    return 1000 * (USUAL_WAKE_LOSS * case.ideal_power_mw() + weight * case.shortest_cable_km)


def stiffness(problem: Problem, weight: float) -> float:
    """The price of overload times the square root of the temperature."""
    return PRICE * energy_kw(problem, weight) ** 1.5 / math.sqrt(problem.case.turbines) if problem.limits else 0.0


def run_within_limits(
    run: Callable[[tallies.Tally, float], tuple[Array, Outcome]],
    layout: Array,
    try_us: float,
    problem: Problem,
    night_modes: Array | None = None,
) -> tuple[Array, Outcome]:
    """Run a chain from `layout`. `run` takes a tally and the share of its work to do, and returns its layout first.

    Tests can be slow, so a chain that is not near a tested limit first runs without them. If it ends within the
    limits, they have cost nothing. A limit that is exactly 0 while it is kept does not tell how near it is.
    """
    limits = problem.limits if night_modes is None else problem.limits.in_modes(night_modes)
    excess = limits.tested_excess(layout)
    if excess < -NEAR or excess == 0:
        with limits.tally(layout, tests=False) as tally:
            outcome = run(tally, 1.0)
        if limits.tested_excess(outcome[0]) <= 0:
            return outcome
    with limits.tally(layout) as tally:
        return run(tally, try_us / (try_us + TESTED_SHARE * limits.test_us))
