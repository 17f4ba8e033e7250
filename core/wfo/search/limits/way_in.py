"""Looking for a first layout that keeps every limit, when the baseline does not. A search starts once there is one."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from wfo.base.arrays import Array
from wfo.case.site.site import DECIMALS

if TYPE_CHECKING:
    from wfo.search.limits.keeper import Keeper

CHAINS, SWEEPS_A_BOUT = 2, 40
# A budget of generations may be very small, so there the first three coolings come before the first generation.
FIRST_BOUTS, BOUTS_A_STEP = 112, 16
# Each cooling takes twice as many bouts as the last, so that easy limits are met soon and hard ones get their time.
FIRST_COOLING, LONGEST_COOLING = 16, 1024
EXACT_EVERY = 8  # One cooling in this many does without the map of loads, in case that is what misleads.
HOT, COLD = 1.0, 1e-3  # A cooling's first and last temperature, as shares of the breach per turbine.
STRIDES, JUMP_SHARE = (0.003, 2.0), 0.25  # The range of small steps, in minimum spacings; and the share of long jumps.


class WayIn(NamedTuple):
    """The state of the search for a feasible layout.

    `nearest` has the least breach so far. `chains` are the layouts that are being annealed to lower it, and there are
    none once the looking is over. `bouts` counts the short spells of annealing so far.
    """

    nearest: Array
    chains: Array
    bouts: int = 0

    @property
    def is_looking(self) -> bool:
        return len(self.chains) > 0

    def to_arrays(self) -> dict[str, Array]:
        return {name: np.asarray(value) for name, value in self._asdict().items()}

    @classmethod
    def from_arrays(cls, stored: Mapping[str, Array]) -> WayIn:
        return cls(stored["nearest"], stored["chains"], int(stored["bouts"]))


def start(layout: Array, keeper: Keeper, rng: np.random.Generator) -> WayIn | None:
    """Begin from a layout that keeps the ground. None if it is feasible already.

    A pattern can only be shifted. If that is not enough, the search itself has to find the way.
    """
    if not keeper.whole_breach(layout[None])[0]:
        return None
    eased = keeper.eased_gently(keeper.shifted(layout[None]), rng)
    if not keeper.can_mend:
        return WayIn(eased[0].round(DECIMALS), eased[:0])
    return step(WayIn(eased[0], eased.repeat(CHAINS, axis=0)), keeper, rng, 0 if keeper.is_timed else FIRST_BOUTS)


def step(way: WayIn, keeper: Keeper, rng: np.random.Generator, bouts: int = BOUTS_A_STEP) -> WayIn:
    # The engine imports this module before it has checked that numba works.
    from wfo.search.limits.easing import TRIES_A_VISIT, Bout

    (nearest, chains, done), bouts = way, keeper.affordable(bouts, CHAINS * (TRIES_A_VISIT + 2), least=1)
    least, breach = keeper.whole_breach(nearest[None])[0], keeper.whole_breach(chains)
    while least > 0 and done < way.bouts + bouts:
        cooling, cooled = _progress(done)
        bout, exactly = Bout(*STRIDES, JUMP_SHARE, HOT * (COLD / HOT) ** cooled), cooling % EXACT_EVERY == 1
        chains, done = keeper.eased(chains, breach, bout, SWEEPS_A_BOUT, exactly, rng), done + 1
        if (breach := keeper.whole_breach(chains)).min() < least:
            nearest, least = chains[breach.argmin()], breach.min()
    return WayIn(nearest.round(DECIMALS), chains if least > 0 else chains[:0], done)


def _progress(bouts: int) -> tuple[int, float]:
    """The number of the cooling that is under way after this many bouts, and how far it has got, from 0 to 1."""
    number, length = 0, FIRST_COOLING
    while bouts >= length:
        number, bouts, length = number + 1, bouts - length, min(2 * length, LONGEST_COOLING)
    return number, bouts / (length - 1)
