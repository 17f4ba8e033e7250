"""What a run or a comparison found."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import attrs

from wfo.base.arrays import Array
from wfo.case.case import Case
from wfo.engine.history import Snapshot
from wfo.registry.recipe import Recipe
from wfo.results.decision import Decision
from wfo.results.standings import Standings
from wfo.scoring.scores import Scores


@attrs.frozen(eq=False, kw_only=True)
class Result:
    """A front by rising cable, the baseline, and the chosen layout, all on the full rose.

    `finished` is false if the search was stopped early. A run has a `history`; a comparison has
    `standings`, and its front is the merged one.
    """

    front: Scores
    baseline: Scores
    recipe: Recipe = attrs.field(repr=False)
    decision: Decision = attrs.field(repr=False)
    finished: bool = True
    history: tuple[Snapshot, ...] = attrs.field(default=(), repr=False)
    standings: Standings | None = attrs.field(default=None, repr=False)
    folder: Path | None = None

    @property
    def case(self) -> Case:
        return self.front.case

    @property
    def chosen(self) -> int:
        """The chosen layout's row of the front."""
        return self.decision.chosen

    @property
    def layout(self) -> Array:
        """The chosen layout, (turbines, 2) in metres."""
        return self.front.layouts[self.chosen]

    @property
    def chosen_figures(self) -> dict[str, Any]:
        return {
            "solution": self.chosen,
            **self.front.row(self.chosen),
            self.decision.column: float(self.decision.values[self.chosen]),
        }

    @property
    def baseline_figures(self) -> dict[str, Any]:
        return {
            "label": self.case.baseline_label,
            **self.baseline.row(0),
            self.decision.column: self.decision.baseline_value,
        }
