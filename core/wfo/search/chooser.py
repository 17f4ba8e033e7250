"""A run's utility, as a search sees it."""

from __future__ import annotations

from typing import Any, NamedTuple

from wfo.base import guard
from wfo.base.arrays import Array
from wfo.scoring.scores import Scores


class Chooser(NamedTuple):
    utility: Any
    baseline: Scores
    is_objective: bool

    def worth(self, scores: Scores) -> Array:
        """More is better."""
        values = guard.numbers("utility", self.utility, "score", (len(scores),), scores, self.baseline)
        return values if self.utility.maximise else -values
