"""A short search from a plan, which keeps its locked turbines."""

from __future__ import annotations

import threading
from collections.abc import Callable

import attrs

from wfo.base.arrays import Array
from wfo.base.errors import InputError
from wfo.case.case import Case
from wfo.editor.figures import Figures
from wfo.editor.plan import Plan
from wfo.loading.baseline.grid import own_violations
from wfo.loading.baseline.least_move import nudged
from wfo.registry.recipe_options import search_recipe
from wfo.runs.engine import Engine
from wfo.runs.job import Job
from wfo.runs.preflight import check_plugins_suit_case, check_searchable
from wfo.search.budget import Budget
from wfo.search.checkpoint import Checkpoint
from wfo.search.chooser import Chooser


@attrs.frozen
class Improvement:
    """What to search for. `objective` is "power" or "utility"."""

    plan: Plan
    seconds: float
    objective: str
    max_move_m: float | None
    seed: int

    def job(self, figures: Figures) -> Job:
        """The search's job. It raises if there is nothing to search."""
        case, recipe = self._case(figures.case), search_recipe(figures.recipe, None, {})
        check_plugins_suit_case(case, recipe, self.objective)
        check_searchable(case)
        return Job(case, recipe, Budget.of(None, self.seconds), self.seed, self.objective)

    def search(self, job: Job, figures: Figures, stop: threading.Event, tell: Callable[[float], None]) -> Plan | None:
        """The plan that is found, or None if it is no better. `tell` gets the share of the time that is spent."""

        def after_generation(now: Checkpoint) -> bool:
            tell(job.budget.share(now.generation, now.seconds))
            return stop.is_set()

        engine = Engine(job, figures.threads)
        best = engine.front(engine.advance(None, after_generation))
        found = self._with_places(job.case, best.layouts[0], best.mode_names(0))
        return found if self._merit(found, figures) > self._merit(self.plan, figures) else None

    @property
    def _order(self) -> list[int]:
        """The plan's rows with the locked turbines first, as a search takes its fixed ones."""
        return sorted(range(len(self.plan.turbines)), key=lambda row: not self.plan.turbines[row].is_locked)

    def _case(self, opened: Case) -> Case:
        ordered = attrs.evolve(self.plan, turbines=tuple(self.plan.turbines[row] for row in self._order))
        case, locked = ordered.case_holding_locks(opened), sum(turbine.is_locked for turbine in self.plan.turbines)
        if locked == case.turbines:
            raise InputError("All the turbines are locked, so none can move.")
        site = attrs.evolve(case.site, fixed=case.layout[:locked])
        if self.max_move_m is not None:
            if site.pattern is not None:
                raise InputError("A greatest move cannot be kept together with the case's --pattern.")
            site = attrs.evolve(site, anchors=case.layout, max_move_m=self.max_move_m)
        # A search would replace a start that breaks the site's limits by a regular grid, so it is mended here.
        start = nudged(case.layout, site) if own_violations(site, case.layout) else None
        return attrs.evolve(case, site=site, layout=case.layout if start is None else start)

    def _with_places(self, case: Case, layout: Array, modes: list[str]) -> Plan:
        """The plan with the search's places. If turbines could go anywhere, each name goes to a place near its own."""
        order, changed = self._order, {}
        for found, own in enumerate(case.baseline_rows(layout)):
            turbine = self.plan.turbines[row := order[own]]
            placed = turbine if turbine.is_locked else turbine.at(layout[found])
            changed[row] = attrs.evolve(placed, mode=modes[found]) if modes else placed
        return self.plan.with_turbines(changed)

    def _merit(self, plan: Plan, figures: Figures) -> tuple[float, ...]:
        """By the exact figures: first whether the cables can be laid, then the limits, and then the objective."""
        scored = figures.exact(plan)
        scores, worth = scored.scores, float(scored.scores.power_mw[0])
        if self.objective == "utility":
            worth = float(Chooser(figures.recipe.build("utility"), figures.baseline, True).worth(scores)[0])
        shortfall = sum(min(margin.share or 0.0, 0.0) for margin in scores.margins[0] if margin.is_held)
        return "cableFault" not in scored.farm, shortfall, worth
