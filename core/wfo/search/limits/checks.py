"""A run's limits in the forms that compiled loops read: a map of their loads, and tests of one move."""

from __future__ import annotations

import contextlib
import copy
import functools
import time
from collections.abc import Iterator
from typing import Any

import numpy as np

from wfo.base.arrays import Array, aligned
from wfo.base.errors import listed, warn
from wfo.case.case import Case
from wfo.case.site.site import DECIMALS
from wfo.scoring.limits import Limits
from wfo.search.limits.c_functions import CompiledTest, PythonTest
from wfo.search.limits.load_map import LANES, LoadMap, Mapped, map_loads, mode_factors
from wfo.search.limits.tallies import Modes, Tally, no_modes
from wfo.search.limits.walk import mapped_excess

AIM = 2e-5  # Loops aim this far inside each budget, which covers float32's rounding.
AGREEMENT = 0.1  # Loads stand in for an excess if the two differ by no more than this share of the limit.
SLOW_CALL_S = 0.002
USUAL_CALL_US = 25.0  # The time of one call of a simple `excess`.


def loads_suffice(limit: Any) -> bool:
    return hasattr(limit, "loads") and bool(getattr(limit, "loads_suffice", False))


def needs_its_test(limit: Any) -> bool:
    """Whether a limit has an `excess` that may say something quite other than its loads."""
    return hasattr(limit, "excess") and not loads_suffice(limit)


class Checks:
    """Some limits, ready for compiled loops.

    A limit with `loads` is mapped. One with `excess` is *tested* on each move, by its `move_test` or else by calling
    `excess` itself. But if its loads and its excess nearly agree, the map is enough, and the excess corrects it.
    With `exactly`, nothing is mapped, and every limit without a `move_test` is called.
    """

    def __init__(self, limits: Limits, case: Case, is_timed: bool, threads: int = 1, exactly: bool = False) -> None:
        self.limits, self._case, self._is_timed, self._exactly = limits, case, is_timed, exactly
        self._threads = threads
        self._mode_costs_kw: Array | None = None

    def in_modes(self, night_modes: Array, costs_kw: Array) -> Checks:
        """These checks for a layout in these night modes, which cost each turbine `costs_kw`. They share their map."""
        _ = self._mapping, self._compiled, self._mode_rows, self.test_us
        checks = copy.copy(self)
        checks.limits, checks._mode_costs_kw = self.limits.in_modes(night_modes), costs_kw
        checks.tested, checks._called = self.tested.in_modes(night_modes), self._called.in_modes(night_modes)
        return checks

    @functools.cached_property
    def _mode_rows(self) -> tuple[Array, Array, Array]:
        """The `first_row`, `factors` and `largest` of `Modes`. Turbines of one type share their rows."""
        assert self._case.sounds is not None
        _, first_of_type, type_of = np.unique(self._case.own_types(self._case.turbines), True, True)
        count = self._case.sounds.most_modes
        factors = aligned((1 + len(first_of_type) * count, self.columns))
        factors[:] = 1
        for limit, columns, places in self._mapping[1]:
            if hasattr(limit, "mode_loads"):
                own = mode_factors(self.limits, limit, self._case)[first_of_type]
                factors[1:, places] = own.reshape(len(factors) - 1, -1)[:, columns]
        return 1 + type_of * count, factors, factors.max(axis=0).reshape(-1, LANES).max(axis=1)

    def _modes(self, turbines: int) -> Modes:
        if (chosen := self.limits.night_modes) is None or (costs_kw := self._mode_costs_kw) is None:
            return no_modes(turbines, self.columns)
        return Modes(np.array(chosen, np.int64), *self._mode_rows, costs_kw, aligned((costs_kw.shape[1] * LANES,)))

    @functools.cached_property
    def _mapping(self) -> tuple[LoadMap, list[Mapped]]:
        mapped = self.limits.only(lambda limit: hasattr(limit, "loads") and not self._exactly)
        return map_loads(mapped, self._case, self._threads)

    @functools.cached_property
    def tested(self) -> Limits:
        return self.limits.only(lambda limit: self._exactly or not self._map_is_enough(limit))

    def _map_is_enough(self, limit: Any) -> bool:
        """Whether a limit has only loads, or an excess that agrees with them on some layouts near the baseline."""
        import shapely

        if hasattr(limit, "move_test") or not hasattr(limit, "loads"):
            return False
        if not needs_its_test(limit):
            return True
        site, layout = self._case.site, self._case.feasible_layout
        layouts = layout + site.min_spacing_m * np.random.default_rng(0).normal(size=(4, *layout.shape))
        if site.region is not None:
            layouts = np.where(shapely.contains_xy(site.region, *layouts.T).T[..., None], layouts, layout)
        by_loads, exact = self.limits.load_excess(limit, layouts), self.limits.excess(limit, layouts)
        return by_loads.shape == exact.shape and np.allclose(by_loads, exact, AGREEMENT, AGREEMENT)

    @functools.cached_property
    def _called(self) -> Limits:
        return self.tested.only(lambda limit: not hasattr(limit, "move_test"))

    @functools.cached_property
    def _compiled(self) -> list[CompiledTest]:
        return [CompiledTest(self.limits, limit) for limit in self.tested.plugins if hasattr(limit, "move_test")]

    @functools.cached_property
    def test_us(self) -> float:
        """The time to test one move. With a budget of generations it is assumed, so that a seed repeats the run."""
        if not (self._called and self._is_timed):
            return USUAL_CALL_US * len(self._called.plugins)
        times = []
        for _ in range(3):
            began = time.perf_counter()
            self._called.breach(self._case.feasible_layout[None])
            times.append(time.perf_counter() - began)
        if min(times) > SLOW_CALL_S:
            warn(
                f"Testing one layout against {listed(limit.name for limit in self._called.plugins)} takes over "
                f"{1000 * SLOW_CALL_S:g} ms, so the search can try few moves. A limit with loads is much quicker."
            )
        return max(1e6 * min(times), USUAL_CALL_US)

    @property
    def columns(self) -> int:
        return LANES * len(self._mapping[0].patches)

    @contextlib.contextmanager
    def tally(self, offsets: Array | float = -1.0, tests: bool = True, starts_broken: bool = False) -> Iterator[Tally]:
        """A tally for one thread. At the end, it raises any error of a plugin that the loop called."""
        has_tests = tests and bool(self.tested)
        of_move = PythonTest(self._called) if has_tests and self._called else None
        of_farm = PythonTest(self.tested) if has_tests else None
        # Compiled code gets only the addresses of these copies. Python would free them if `own_data` did not hold them.
        own_data = [(test.address, test.data.copy()) for test in self._compiled] if has_tests else []
        rows = [(address, data.ctypes.data, len(data)) for address, data in own_data]
        rows += [(of_move.address, 0, 0)] if of_move else []
        own_offsets, farm_test = aligned((self.columns,)), of_farm.address if of_farm else 0
        own_offsets[:] = offsets
        tests_of_moves = np.array(rows, np.int64).reshape(-1, 3)
        excess, worst, modes = (
            aligned((self.columns,)),
            aligned((self.columns // LANES,)),
            self._modes(self._case.turbines),
        )
        yield Tally(self._mapping[0], own_offsets, excess, tests_of_moves, farm_test, starts_broken, worst, modes)
        for callback in (of_move, of_farm):
            if callback and callback.error is not None:
                raise callback.error

    def mapped_excess(self, layouts: Array) -> Array:
        """Each layout's excess in each column, by the map alone."""
        excess = np.zeros((len(layouts), self.columns))
        if excess.size:
            with self.tally(tests=False) as tally:
                mapped_excess(np.array(layouts, order="C"), tally, excess)
        return excess

    def seems_overloaded(self, layouts: Array) -> Array:
        """Whether the map finds each layout over a limit that has no test to say otherwise."""
        excess, is_over = self.mapped_excess(layouts), np.zeros(len(layouts), bool)
        for own in self._mapping[1]:
            if not needs_its_test(own.limit):
                is_over |= (excess[:, own.places] > 0).any(axis=1)
        return is_over

    def offsets(self, layouts: Array, trust_loads: bool = False) -> Array:
        """For each layout, the offsets that make the map exact there.

        With `trust_loads`, that is done only for limits that need their test, which saves calling the others.
        """
        offsets = np.full((len(layouts), self.columns), AIM - 1)
        wanted = [own for own in self._mapping[1] if len(own.columns)]
        wanted = [own for own in wanted if needs_its_test(own.limit) or not trust_loads]
        if wanted and len(layouts):
            mapped, rounded = self.mapped_excess(layouts), layouts.round(DECIMALS)
            for limit, columns, places in wanted:
                offsets[:, places] += np.maximum(self._aim(limit, rounded)[:, columns], -1e6) - mapped[:, places]
        return offsets

    def _aim(self, limit: Any, layouts: Array) -> Array:
        """The excess that a limit's map should give. Loads that are only a guide must not be stricter than the test."""
        if limit not in self.tested.plugins or not hasattr(limit, "excess"):
            return self.limits.excess(limit, layouts)
        by_loads, exact = self.limits.load_excess(limit, layouts), self.limits.excess(limit, layouts)
        return np.minimum(by_loads, exact) if by_loads.shape == exact.shape else by_loads
