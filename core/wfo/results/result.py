"""What a run or a comparison found."""

from __future__ import annotations

import base64
import functools
import html
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs

from wfo.base import quantities
from wfo.base.arrays import Array
from wfo.case.case import Case
from wfo.registry.recipe import Recipe
from wfo.results.costing import Costing
from wfo.results.decision import Decision
from wfo.results.exceedance import USUAL_YEARS, exceedance
from wfo.results.gains import Check, Gains, all_trials, checks_of
from wfo.results.plots.front import draw_front
from wfo.results.plots.plan import draw_plan
from wfo.results.plots.style import canvas, rendered, styled
from wfo.results.standings import Standings
from wfo.scoring.evaluator import Evaluator
from wfo.scoring.routing.network import Network
from wfo.scoring.scores import Scores
from wfo.search.history import Snapshot


@attrs.frozen(eq=False, kw_only=True, slots=False)
class Result:
    """A front sorted by rising cable length, the baseline, and the chosen layout, all scored on the full wind rose.

    `finished` is false if the search was stopped early. A single run has a `history`. A comparison has `standings`, and
    its front is merged from all its runs. An evaluation has neither.

    If several numbers of turbines, turbine types or layouts were tried, this result is the chosen one, and
    `alternatives` holds all of them by label. `picked_search` names the search to which `anneal` handed the case.
    """

    front: Scores
    baseline: Scores
    recipe: Recipe = attrs.field(repr=False)
    decision: Decision = attrs.field(repr=False)
    finished: bool = True
    history: tuple[Snapshot, ...] = attrs.field(default=(), repr=False)
    standings: Standings | None = attrs.field(default=None, repr=False)
    folder: Path | None = None
    alternatives: Mapping[str, Result] = attrs.field(factory=dict, repr=False)
    blockage: bool = attrs.field(default=False, repr=False)
    picked_search: str = attrs.field(default="", repr=False)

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
    def night_modes(self) -> list[str]:
        """The name of each of the chosen layout's turbines' night mode. It is empty if the case has no modes."""
        return self.front.mode_names(self.chosen)

    @property
    def network(self) -> Network | None:
        """The chosen layout's cable network, or None if the cable plugin does not design networks."""
        return self.front.networks[self.chosen] if self.front.networks else None

    @property
    def is_feasible(self) -> bool:
        """Whether the chosen layout keeps every limit. If a search's does not, it is the nearest that was found."""
        return not self.front.violations[self.chosen]

    @property
    def shortfall(self) -> float:
        """The sum of the shares by which the chosen layout misses its limits."""
        return -sum(min(margin.share or 0.0, 0.0) for margin in self.front.margins[self.chosen] if margin.is_held)

    @property
    def is_evaluation(self) -> bool:
        return not self.history and self.standings is None

    @property
    def costing(self) -> Costing:
        return Costing.of(self.recipe, self.case)

    @functools.cached_property
    def checks(self) -> list[Check]:
        """The baseline and the chosen layout, scored again in other ways. The first is the run's own."""
        return checks_of(all_trials(self.case, self.recipe), self.layout, self.front.modes_of(self.chosen))

    @property
    def gains(self) -> Gains:
        """The chosen layout's gain in power over the baseline under each installed wake model, and its range."""
        return Gains({check.trial.flows[0].wake.name: check.gain for check in self.checks if check.trial.is_in_range})

    def to_frame(self) -> Any:
        """A pandas data frame with a row for each layout of the front, as front.csv has."""
        frame = self.front.to_frame().rename_axis("solution")
        frame[self.decision.column] = self.decision.values
        return frame.assign(chosen=frame.index == self.chosen)

    def plot(self, solution: int | None = None) -> Any:
        """A matplotlib figure of one layout, by default the chosen one, beside the front."""
        row = self.chosen if solution is None else quantities.whole(solution, "solution", 0, len(self.front) - 1)
        layout, has_front = self.front.layouts[row], len(self.front) > 1
        cables = self.front.networks[row] if self.front.networks else Evaluator(self.case, self.recipe).route(layout)
        with styled():
            figure = canvas(11 if has_front else 7, 5.2)
            axes = figure.subplots(1, 1 + has_front, width_ratios=[3, 2][: 1 + has_front], squeeze=False)[0]
            draw_plan(axes[0], self.case, layout, cables)
            if has_front:
                draw_front(axes[1], self.front, row, self.baseline)
                axes[1].legend()
        return figure

    def _repr_html_(self) -> str:
        frame = (
            self.baseline.to_frame()
            .set_axis([self.case.baseline_label])
            .assign(**{self.decision.column: self.decision.baseline_value})
        )
        frame.loc[f"chosen: solution {self.chosen} of {len(self.front)}"] = self.to_frame().loc[self.chosen]
        picture = base64.b64encode(rendered(self.plot(), "png", 90)).decode()
        table = frame.to_html(float_format="{:.5g}".format)
        image = f'<img alt="The chosen layout" src="data:image/png;base64,{picture}">'
        return f"<b>{html.escape(self.case.name)}</b>{table}{image}"

    @property
    def chosen_figures(self) -> dict[str, Any]:
        costing = self.costing
        costs = costing.breakdowns(self.front.take([self.chosen]), self.baseline)[0]
        years, modes = getattr(costing.utility, "years", USUAL_YEARS), self.front.modes_of(self.chosen)
        levels = exceedance(self.case, self.recipe, self.layout, modes, costs["energy_gwh"]["net"], years)
        return {
            "solution": self.chosen,
            **self.front.row(self.chosen),
            **costs,
            **({} if levels is None else {"exceedance": levels}),
            self.decision.column: float(self.decision.values[self.chosen]),
        }

    @property
    def baseline_figures(self) -> dict[str, Any]:
        return {
            "label": self.case.baseline_label,
            **self.baseline.row(0),
            **self.costing.breakdowns(self.baseline, self.baseline)[0],
            self.decision.column: self.decision.baseline_value,
        }
