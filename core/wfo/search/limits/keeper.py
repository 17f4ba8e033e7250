"""Keeping the limits for a search that knows only `Ground`."""

from __future__ import annotations

import contextlib
import copy
import functools
import itertools
import math
from collections.abc import Callable, Collection
from typing import Any

import numpy as np

from wfo.base.arrays import Array, floats
from wfo.base.random_streams import random_streams
from wfo.base.threads import in_slices
from wfo.case.site.site import DECIMALS
from wfo.geometry.ground import Ground, is_allowed
from wfo.scoring.evaluator import Evaluator
from wfo.scoring.limits import Limits
from wfo.search import moves
from wfo.search.limits import shift
from wfo.search.limits.checks import Checks, loads_suffice, needs_its_test
from wfo.search.limits.easing import TRIES_A_VISIT, Bout, ease
from wfo.search.limits.places import judge_places
from wfo.search.limits.tallies import Tally, empty
from wfo.search.limits.walk import walk

# To mend a layout with little harm, strides begin at a fraction of a metre and double. Jumps come last.
MENDING = (*(Bout(2.0**step, 2.0**step) for step in range(-11, 2)), *[Bout(0.03, 2.0, jump_share=0.3)] * 4)
MENDING_SWEEPS = 2
BOUT_US = 8000  # The work in one bout, at most.
# Trying one place takes about this many microseconds, plus so many for each turbine and each column of the map.
TRY_US, TURBINE_US, COLUMN_US = 0.2, 0.002, 0.001
MOST_TESTING_US = 1_000_000  # The most that one repair or mending spends on a limit's `excess`.
SHIFT_SAMPLE = 24  # The shift of a batch of layouts is worked out on this many of them.


class Keeper:
    """The limits beyond `Problem.ground`, and the means to bring layouts within them.

    It is false if no limit is left to wfo, because there is none or the search lists them all in its `keeps`.

    A search needs two methods. `repaired` is quick and approximate, for children. `mended` is exact, for results. Both
    move turbines one at a time. A pattern does not allow that, so then `can_mend` is false and they change nothing.

    A layout counts as keeping the limits if it does so in its quietest night modes, but see `in_modes`.
    """

    def __init__(self, evaluator: Evaluator, ground: Ground, kept: Collection[str], is_timed: bool) -> None:
        self._case, self._threads, self._ground = evaluator.case, evaluator.threads, ground
        beyond = evaluator.limits.beyond_ground
        movable = beyond.only(lambda limit: not getattr(limit, "needs_own_search", False))
        left = movable.only(lambda limit: limit.name not in kept)
        self.is_timed, self._chooser = is_timed, evaluator.mode_chooser
        self.can_mend = len(movable.plugins) == len(beyond.plugins)
        # `_left` has the limits that are left to wfo. `_movable` adds those that the search keeps, since wfo's own
        # moves must keep them too. `_exact` has the same again, but asks the plugins instead of their map,
        # unless all of them set `loads_suffice`.
        checks = functools.partial(Checks, case=self._case, is_timed=is_timed, threads=self._threads)
        self._left = checks(left)
        self._movable = self._left if left.plugins == movable.plugins else checks(movable)
        doubts_map = bool(movable.only(lambda one: hasattr(one, "loads") and not loads_suffice(one)))
        self._exact = checks(movable, exactly=True) if doubts_map else self._movable

    def __bool__(self) -> bool:
        return bool(self._left.limits)

    def in_modes(self, night_modes: Array) -> Keeper:
        """The keeper for one layout in these night modes. Its tallies start from them, and can choose others."""
        if not self._chooser:
            return self
        keeper, costs_kw = copy.copy(self), self._chooser.costs_kw(self._case.turbines)
        keeper._left, keeper._movable, keeper._exact = (
            checks.in_modes(night_modes, costs_kw) for checks in (self._left, self._movable, self._exact)
        )
        return keeper

    def breach(self, layouts: Array, rose: str = "full") -> Array:
        """Each layout's breach of the limits that are left to wfo. On the search rose, the map may let one pass."""
        if rose == "full" or not self:
            return self._left.limits.breach(layouts.round(DECIMALS))
        breach, doubtful = _with_excess(self._left.limits).breach(layouts.round(DECIMALS)), self._overloaded(layouts)
        breach[doubtful] = self.breach(layouts[doubtful])
        return breach

    def whole_breach(self, layouts: Array) -> Array:
        """Each layout's exact breach, also of the limits that the search keeps itself. A pattern is not counted."""
        return self._movable.limits.breach(layouts.round(DECIMALS))

    def tally(self, layout: Array, tests: bool = True) -> contextlib.AbstractContextManager[Tally]:
        """The limits for a compiled loop that starts from this layout. Without `tests`, it has only their loads."""
        if not self:
            return contextlib.nullcontext(empty())
        is_broken = tests and self.tested_excess(layout) > 0
        return self._left.tally(self._left.offsets(layout[None])[0], tests, is_broken)

    def tested_excess(self, layout: Array) -> float:
        """A layout's worst excess among the limits that a tally tests move by move; minus infinity if it tests none."""
        tested, rounded = self._left.tested, layout[None].round(DECIMALS)
        return max([-math.inf, *(float(tested.excess(one, rounded).max(initial=-np.inf)) for one in tested.plugins)])

    @property
    def test_us(self) -> float:
        """Roughly the microseconds that a tally takes to test one move."""
        return self._left.test_us

    def places_for(self, layout: Array, turbine: int, points: Array) -> Array:
        """A verdict of `places.py` on each point, as a place for one of a layout's turbines. Loads are the map's."""
        verdicts, envelope = np.empty(len(points), np.int64), moves.envelope_for(len(layout))
        with self.tally(layout) as tally:
            judge_places(floats(layout), turbine, floats(points), tally, self._ground, envelope, verdicts)
        return verdicts

    def repaired(self, layouts: Array, fallback: Array) -> Array:
        """The layouts, repaired. For one that breaks a limit, its feasible `fallback` moves towards it instead.

        This trusts the map of loads, so a layout may still be over a budget by a little.
        """
        if not (self and self.can_mend):
            return layouts
        is_tested_over = _with_excess(self._left.limits).breach(layouts.round(DECIMALS)) > 0
        layouts, broken = floats(layouts), self._overloaded(layouts) | is_tested_over
        if broken.any():
            layouts[broken] = self._walked(fallback[broken], layouts[broken], self._movable)
        return layouts

    def mended(self, layouts: Array, fallback: Array, rng: np.random.Generator) -> Array:
        """The layouts, which keep the ground, changed as little as will do to pass the limits' exact test.

        Where that fails, the feasible layout `fallback` moves towards one instead.
        """
        layouts = self.eased_gently(layouts, rng)
        if self.can_mend and (broken := self.whole_breach(layouts) > 0).any():
            layouts[broken] = self.approached(layouts[broken], fallback)
        return layouts

    def approached(self, goals: Array, start: Array) -> Array:
        """For each goal, a feasible layout like it: the turbines of `start` move towards it while the limits allow."""
        layouts = self._walked(start[None].repeat(len(goals), axis=0), goals, self._exact)
        layouts[self.whole_breach(layouts) > 0] = start  # A limit's `move_test` may have been too lenient.
        return layouts

    def eased_gently(self, layouts: Array, rng: np.random.Generator) -> Array:
        """The layouts after ever larger moves, until each keeps the limits. Some may still not."""
        layouts, broken = floats(layouts), np.arange(len(layouts))
        bouts = list(itertools.product((False, True), MENDING)) if self.can_mend else []
        for exactly, bout in bouts[: self.affordable(len(bouts), TRIES_A_VISIT * len(layouts))]:
            breach = self.whole_breach(layouts[broken])
            if not len(broken := broken[breach > 0]):
                break
            layouts[broken] = self.eased(layouts[broken], breach[breach > 0], bout, MENDING_SWEEPS, exactly, rng)
        return layouts

    def eased(
        self, layouts: Array, breach: Array, bout: Bout, sweeps: int, exactly: bool, rng: np.random.Generator
    ) -> Array:
        """The layouts after one bout, in which each turbine is visited `sweeps` times if that is not too slow.

        `exactly` asks the limits themselves and not their map. That is slow, but sees what the map cannot.
        """
        checks, layouts = self._exact if exactly else self._movable, floats(layouts)
        count, turbines = layouts.shape[:2]
        try_us = TRY_US + TURBINE_US * turbines + COLUMN_US * checks.columns + checks.test_us
        visits = min(sweeps * turbines, math.ceil(BOUT_US / (TRIES_A_VISIT + 1) / try_us))
        each = layouts, checks.offsets(layouts), bout.heat * breach / turbines, random_streams(count, rng)

        def work(part: slice) -> None:
            with checks.tally() as tally:
                ease(*(rows[part] for rows in each), visits, bout, tally, self._ground, moves.envelope_for(turbines))

        self._in_parallel(work, count, calls_python=checks.test_us > 0)
        return layouts

    def shifted(self, layouts: Array) -> Array:
        """The layouts, moved across an open site to where they break the limits less. This keeps any pattern.

        All move together, because a crossover of farms that stand far apart gives nothing of use.
        """
        site, ground = self._case.site, self._ground
        if not self or site.is_bounded or len(site.fixed):
            return layouts
        sample = layouts[: self.affordable(SHIFT_SAMPLE, shift.MOST_TRIES, least=1)]
        moved = layouts + shift.best_shift(sample, self.whole_breach, site.min_spacing_m)
        if len(ground.edges):
            is_barred = [not all(is_allowed(ground, *place) for place in layout) for layout in moved]
            moved[is_barred] = layouts[is_barred]
        return np.asarray(moved)

    def affordable(self, wanted: int, tests_each: float, least: int = 0) -> int:
        """How many of the `wanted` tasks to take on at once, so that a slow limit cannot hold up a run for long."""
        return min(wanted, max(int(MOST_TESTING_US / max(tests_each * self._movable.test_us, 1e-9)), least))

    def _overloaded(self, layouts: Array) -> Array:
        checks = self._left
        if not checks.columns:
            return np.zeros(len(layouts), bool)
        return np.concatenate(self._in_parallel(lambda part: checks.seems_overloaded(layouts[part]), len(layouts)))

    def _walked(self, starts: Array, goals: Array, checks: Checks) -> Array:
        """Each of `starts` after it has moved towards its goal. With a slow limit, only the first few move."""
        layouts, turbines = floats(starts), starts.shape[1]
        count, types = self.affordable(len(starts), turbines), self._case.own_types(turbines)
        each = layouts[:count], floats(goals[:count]), checks.offsets(layouts[:count], trust_loads=True)

        def work(part: slice) -> None:
            scratch = moves.envelope_for(turbines), np.zeros((2, turbines), np.int64)
            with checks.tally() as tally:
                walk(*(rows[part] for rows in each), types.astype(np.int64), tally, self._ground, *scratch)

        self._in_parallel(work, count, calls_python=checks.test_us > 0)
        return layouts

    def _in_parallel(self, work: Callable[[slice], Any], count: int, calls_python: bool = False) -> list[Any]:
        """One slice for each thread, as the work is short. Threads that call Python would only wait for each other."""
        threads = 1 if calls_python else self._threads
        return in_slices(work, count, threads, least=max(count // threads, 1))


def _with_excess(limits: Limits) -> Limits:
    return limits.only(needs_its_test)
