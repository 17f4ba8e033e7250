"""The check of a limit."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from wfo.base.arrays import Array
from wfo.base.errors import InputError
from wfo.case.case import Case
from wfo.registry.site_limits import is_set_by
from wfo.scoring.limits import Limits
from wfo.testing.trial import LAYOUTS, Trial

MOVES_TRIED = 200


class LimitTrial(Trial):
    def limit(self) -> None:
        case = self.sample if isinstance(self.sample, Case) else self.farm
        if hasattr(self.plugin, "is_set_by") and not is_set_by(self.plugin, case.site):
            raise InputError(f"The limit '{self.plugin.name}' needs a case that sets it. Give one as sample=.")
        limits, rng = Limits([self.plugin], case), np.random.default_rng(0)
        steps = case.site.min_spacing_m * np.linspace(0, 1, LAYOUTS)[:, None, None]
        layouts = case.layout + steps * rng.normal(size=(LAYOUTS, *case.layout.shape))
        if hasattr(self.plugin, "loads"):
            self.row_by_row("loads", "point", lambda points: limits.loads(self.plugin, points), case.layout)
        self.row_by_row("excess", "layout", lambda some: limits.excess(self.plugin, some), layouts)
        for layout in layouts:
            limits.margins(layout)
        if hasattr(self.plugin, "move_test"):
            self.move_test(limits, case, rng)

    def row_by_row(self, method: str, item: str, work: Callable[[Array], Array], given: Array) -> None:
        """A search asks in batches of any size, and compares the answers."""
        together = self.twice(lambda _: work(given), given)
        alone = [work(given[[row]]) for row in range(len(given))]
        self.require(
            all(one.shape == together[:1].shape for one in alone) and np.allclose(np.vstack(alone), together),
            f"give the same row from {method}() for a {item}, whatever others are asked with it",
        )

    def move_test(self, limits: Limits, case: Case, rng: np.random.Generator) -> None:
        from wfo.search.limits.c_functions import CompiledTest

        test, layout = CompiledTest(limits, self.plugin), case.feasible_layout
        for _ in range(MOVES_TRIED if limits.breach(layout[None])[0] == 0 else 0):
            turbine, moved = int(rng.integers(len(case.site.fixed), len(layout))), layout.copy()
            moved[turbine] += case.site.min_spacing_m * rng.lognormal(-1, 1) * rng.normal(size=2)
            if not case.site.limits.in_ground.violations(moved) and test(layout, turbine, *moved[turbine]) <= 0:
                self.require(limits.breach(moved[None])[0] == 0, "pass no move in move_test() that excess() refuses")
