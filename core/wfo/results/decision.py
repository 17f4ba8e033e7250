"""Choosing one layout from a front."""

from __future__ import annotations

from collections.abc import Sequence

import attrs
import numpy as np

from wfo.base import guard
from wfo.base.arrays import Array
from wfo.base.errors import InputError
from wfo.case.case import Case
from wfo.registry.catalogue import registry
from wfo.registry.recipe import Recipe
from wfo.registry.recipe_options import model_recipe
from wfo.scoring.scores import Scores


def utility_recipe(recipe: Recipe, case: Case, name: str | None) -> Recipe:
    """A recipe that holds only the utility called `name`, or the run's own utility if `name` is None.

    A utility that is the run's own, or related to it as `npv` is to `project`, keeps the run's parameters. Any other
    takes the parameters that the case sets for it.
    """
    if name is not None and recipe.is_akin("utility", registry().find("utility", name)):
        recipe = recipe.choosing("utility", name)
    elif name is not None:
        recipe = model_recipe(case.plugins, case.settings, {"utility": name})
    return Recipe("", {"utility": recipe.parts["utility"]})


@attrs.frozen
class Caps:
    """Upper limits on the farm's length and on its cable. They narrow the choice from a front, not the search.

    With several wake models, the choice is also narrowed to the layouts that lose to the baseline under the fewest of
    them, unless `allows_loss`.
    """

    max_length_km: float | None = None
    max_cable_km: float | None = None
    allows_loss: bool = False

    def admit(self, front: Scores, baseline: Scores | None = None) -> Array:
        admitted = self.admit_among([front])
        if baseline is None or self.allows_loss:
            return admitted
        losses = front.wakes_lost_under(baseline)
        return np.asarray(admitted & (losses == losses[admitted].min()))

    def admit_among(self, fronts: Sequence[Scores]) -> Array:
        """A mask of the layouts that are within the caps, over all the fronts in order. It is an error if none is."""
        admitted = np.ones(sum(map(len, fronts)), bool)
        for label, cap in (("length", self.max_length_km), ("cable", self.max_cable_km)):
            if cap is not None:
                values = np.concatenate([getattr(front, f"{label}_km") for front in fronts])
                least = values[admitted].min()
                admitted &= values <= cap + 1e-6
                if not admitted.any():
                    raise InputError(
                        f"No layout of the front keeps its {label} within {cap:g} km; the least is {least:.3f} km."
                    )
        return admitted


@attrs.frozen(eq=False)
class Decision:
    """The utility's value for each layout of a front and for the baseline, and the layout it picks."""

    column: str
    values: Array
    baseline_value: float
    chosen: int
    caps: Caps

    @classmethod
    def of(cls, recipe: Recipe, front: Scores, baseline: Scores, caps: Caps) -> Decision:
        utility = recipe.build("utility")
        values = guard.numbers("utility", utility, "score", (len(front),), front, baseline)
        baseline_value = guard.numbers("utility", utility, "score", (1,), baseline, baseline)[0]
        chosen = np.where(caps.admit(front, baseline), values if utility.maximise else -values, -np.inf).argmax()
        return cls(utility.column, values, float(baseline_value), int(chosen), caps)
