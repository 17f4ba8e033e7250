"""Whether a layout's gain over the baseline survives other wake models, a finer wind rose and blockage."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from typing import Any, NamedTuple

import attrs
import numpy as np

from wfo.base.arrays import Array
from wfo.base.errors import InputError, warn
from wfo.base.threads import thread_count
from wfo.case.case import Case
from wfo.registry.catalogue import registry
from wfo.registry.recipe import FlowChoice, Recipe, flows_in_words
from wfo.registry.recipe_options import usual_flow
from wfo.scoring.energy import produced_kw
from wfo.scoring.flow.model import FlowModel
from wfo.scoring.plant import Plant

FINE_DIRECTIONS = 360
# Larger farms than this many turbines skip the blockage check, which computes every pair several times.
MOST_FOR_BLOCKAGE = 400
NO_GAIN = 5e-5  # A gain or a loss smaller than this is printed as 0.00 %, and has no sign.


class Trial(NamedTuple):
    """One way to score a layout again. `is_in_range` says that the range of a gain spans it."""

    case: Case
    flows: tuple[FlowChoice, ...]
    is_in_range: bool = False
    blockage: bool = False

    @property
    def has_neighbours(self) -> bool:
        return not self.blockage or self.case.turbines + len(self.case.site.neighbours) <= MOST_FOR_BLOCKAGE

    @property
    def label(self) -> str:
        return (
            f"{flows_in_words(self.flows)}, {len(self.case.rose().directions)} directions"
            f"{', with blockage' * self.blockage}{' but no neighbours' * (not self.has_neighbours)}"
        )

    def power_mw(self, layouts: Array, night_modes: Array | None = None, threads: int = 1) -> Array:
        plant = Plant(self.case, {flow.model(): flow.weight for flow in self.flows}, threads, self.blockage)
        return np.asarray(produced_kw(plant, layouts, night_modes, self.has_neighbours).sum(axis=1) / 1000)


class Check(NamedTuple):
    """The mean power of the baseline and of the chosen layout in one trial."""

    trial: Trial
    baseline_mw: float
    chosen_mw: float

    @property
    def gain(self) -> float:
        # The baseline has no power at all if curtailment or --min-price stops it in every hour.
        return self.chosen_mw / self.baseline_mw - 1 if self.baseline_mw else 0.0


@attrs.frozen
class Gains:
    """A layout's gain in power over the baseline, as a share, under each wake model. The run's own come first."""

    by_wake: dict[str, float]

    @property
    def range(self) -> tuple[float, float]:
        return min(self.by_wake.values()), max(self.by_wake.values())

    @property
    def losing_under(self) -> list[str]:
        return [wake for wake, gain in self.by_wake.items() if gain < -NO_GAIN]

    @property
    def changes_sign(self) -> bool:
        return bool(self.losing_under) and self.range[1] > NO_GAIN

    @property
    def warning(self) -> str:
        """What to tell the user if the gain changes sign; otherwise nothing."""
        if not self.changes_sign:
            return ""
        return f"The gain changes sign: this layout makes less than the baseline under {', '.join(self.losing_under)}."

    def to_json(self) -> dict[str, Any]:
        return {"gain_by_wake": self.by_wake, "gain_range": self.range, "gain_changes_sign": self.changes_sign}


def wake_trials(case: Case, recipe: Recipe) -> list[Trial]:
    """Each of the run's wake models alone, and then every other installed one that suits the case."""
    trials = [Trial(case, (flow._replace(weight=1.0),), is_in_range=True) for flow in recipe.flows]
    for entry in registry().entries("wake"):
        if all(entry.name != flow.wake.name for flow in recipe.flows):
            with _left_out_on_fault(entry.name):
                if _suits(case, (flow := usual_flow(entry.name)).model()):
                    trials.append(Trial(case, (flow,), not getattr(entry.plugin, "is_for_benchmarks", False)))
    return trials


def all_trials(case: Case, recipe: Recipe) -> list[Trial]:
    """The run's own flow; that with a finer rose, and with blockage; and then the rest of `wake_trials`."""
    by_wake = wake_trials(case, recipe)
    own = by_wake.pop(0) if len(recipe.flows) == 1 else Trial(case, recipe.flows)
    trials = [own]
    if len(case.rose().directions) != FINE_DIRECTIONS:
        trials.append(Trial(attrs.evolve(case, directions=FINE_DIRECTIONS), recipe.flows))
    if case.turbines <= MOST_FOR_BLOCKAGE:
        trials.append(Trial(case, recipe.flows, blockage=True))
    return trials + by_wake


def checks_of(trials: list[Trial], layout: Array, night_modes: Array | None) -> list[Check]:
    """Score the baseline and this layout in each trial. One whose plugin is faulty is left out, with a warning."""
    checks = []
    for trial in trials:
        modes = None if night_modes is None else np.array([trial.case.night_modes, night_modes])
        with _left_out_on_fault(trial.flows[0].wake.name):
            powers = trial.power_mw(np.stack([trial.case.layout, layout]), modes, thread_count())
            checks.append(Check(trial, *powers.tolist()))
    return checks


def _suits(case: Case, model: FlowModel) -> bool:
    return bool(case.turbine.hub_height_m) or not model.by_pair.mirrored


@contextlib.contextmanager
def _left_out_on_fault(wake: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        warn(f"The report leaves out the wake model '{wake}': {error}")
