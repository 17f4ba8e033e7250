"""A run's utility plugin, which ranks layouts by a single figure, in the form that a search uses."""

from __future__ import annotations

from typing import Any, NamedTuple

from wfo.base import guard
from wfo.base.arrays import Array
from wfo.scoring.scores import Scores


class Chooser(NamedTuple):
    """A utility plugin and the baseline that it compares with. `is_objective` says that the search optimises it."""

    utility: Any
    baseline: Scores
    is_objective: bool

    def worth(self, scores: Scores) -> Array:
        """Each layout's utility, negated if the plugin minimises, so that more is always better."""
        values = guard.numbers("utility", self.utility, "score", (len(scores),), scores, self.baseline)
        return values if self.utility.maximise else -values
