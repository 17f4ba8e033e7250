"""The loop that drives any search plugin.

One call of the plugin's `step` is a *generation*. Now and then the engine takes a *snapshot* of the front, for the
run's history. If the baseline breaks a limit, the engine first looks for a *way in*, a layout that does not. That can
take generations too, and the search starts only once there is one.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping

import attrs
import numpy as np

from wfo.base import guard
from wfo.base.arrays import Array
from wfo.base.errors import PluginError
from wfo.compiling.cache import working_clock
from wfo.results.decision import Caps
from wfo.runs.finalists import night_modes_for, routed, within_limits
from wfo.runs.job import Job
from wfo.scoring.evaluator import Evaluator
from wfo.scoring.scores import Scores
from wfo.search.checkpoint import Checkpoint
from wfo.search.chooser import Chooser
from wfo.search.history import Snapshot, Yardstick
from wfo.search.limits import way_in
from wfo.search.limits.way_in import WayIn
from wfo.search.operators import Operators
from wfo.search.pareto import evenly_spread, non_dominated
from wfo.search.population import Population
from wfo.search.problem import Problem

# A snapshot is taken after each 1/SNAPSHOTS of the budget, and whenever the number of generations has grown by the
# factor SNAPSHOT_GROWTH, which covers the start of a run more closely.
SNAPSHOTS = 40
SNAPSHOT_GROWTH = 1.5
# If a search uses the quicker search rose, each snapshot must be scored again on the full rose. To keep that cheap, it
# is thinned to this many layouts, and snapshots are at least this many evaluations apart.
SNAPSHOT_LAYOUTS = 32
SNAPSHOT_EVALUATIONS = 4000
SCORE_DECIMALS = 6


def _is_looking(way: Mapping[str, Array]) -> bool:
    return bool(way) and WayIn.from_arrays(way).is_looking


class Engine:
    def __init__(self, job: Job, threads: int | None = None) -> None:
        self.job = job
        self.evaluator = Evaluator(job.case, job.recipe, threads)
        self._search, utility = job.recipe.build("search"), job.recipe.build("utility")
        self.baseline = self.evaluator.score_baseline()
        is_objective = job.objective == "utility"
        chooser = None if getattr(utility, "is_relative", False) else Chooser(utility, self.baseline, is_objective)
        keeps = getattr(self._search, "keeps", ())
        searching = self.evaluator.for_search(seeks_revenue=is_objective and utility.column == "npv_eur")
        self._problem = Problem(searching, job.objective == "power", chooser, keeps, job.budget.generations is None)
        self._operators = Operators({hook: job.recipe.build(hook) for hook in self._search.uses}, self._problem)
        self.yardstick = Yardstick.of(self.baseline)

    def is_finished(self, now: Checkpoint | None) -> bool:
        """Whether the budget is spent. A time budget counts as spent once less than half a generation is left."""
        return now is not None and self.job.budget.share(now.generation, now.seconds + now.step_seconds / 2) >= 1

    def advance(self, now: Checkpoint | None, pause: Callable[[Checkpoint], bool]) -> Checkpoint:
        """Search from the checkpoint `now`, or from the start if that is None, and return the latest checkpoint.

        The search ends when the budget is spent, or when `pause`, which is called after each generation, returns true.
        """
        now = self._start() if now is None else now
        self._adopt(now.way_in)
        rng = np.random.default_rng()
        rng.bit_generator.state = dict(now.rng)
        while not self.is_finished(now):
            now = self._step(now, rng)
            if pause(now):
                break
        return now

    def _start(self) -> Checkpoint:
        began, rng = working_clock(), np.random.default_rng(self.job.seed)
        self._problem.evaluations = 0
        way, state = self._search_from(way_in.start(self._problem.feasible_layout, self._problem.limits, rng), rng)
        took = max(working_clock() - began, 0.0)
        first = Checkpoint(0, self._problem.evaluations, took, 0.0, rng.bit_generator.state, state, way_in=way)
        return attrs.evolve(first, history=(self._snapshot(first),))

    def _search_from(self, way: WayIn | None, rng: np.random.Generator) -> tuple[Mapping[str, Array], ...]:
        """The way in as arrays, and the search's first state, which is empty while there is no feasible layout."""
        stored = {} if way is None else way.to_arrays()
        self._adopt(stored)
        if _is_looking(stored):
            return stored, {}
        return stored, guard.call("search", self._search, "start", self._problem, self._operators, rng)

    def _adopt(self, way: Mapping[str, Array]) -> None:
        """Give the problem the layout that a way in has reached, for the search to start from and fall back on."""
        if way:
            self._problem.feasible_layout = WayIn.from_arrays(way).nearest.copy()

    def _step(self, before: Checkpoint, rng: np.random.Generator) -> Checkpoint:
        began, budget = working_clock(), self.job.budget
        span = (
            budget.share(before.generation, before.seconds),
            budget.share(before.generation + 1, before.seconds + before.step_seconds),
        )
        self._problem.evaluations = before.evaluations
        if _is_looking(way := before.way_in):
            way, state = self._search_from(way_in.step(WayIn.from_arrays(way), self._problem.limits, rng), rng)
        else:
            state = guard.call("search", self._search, "step", before.state, self._problem, self._operators, rng, span)
        now = attrs.evolve(
            before,
            generation=before.generation + 1,
            evaluations=self._problem.evaluations,
            rng=rng.bit_generator.state,
            state=state,
            way_in=way,
        )
        took = max(working_clock() - began, 0.0)
        now = attrs.evolve(
            now, seconds=before.seconds + took, step_seconds=0.7 * (before.step_seconds or took) + 0.3 * took
        )
        if self._snapshot_is_due(now):
            now = attrs.evolve(
                now,
                history=(*now.history, self._snapshot(now)),
                seconds=before.seconds + max(working_clock() - began, 0.0),
            )
        return now

    def _snapshot_is_due(self, now: Checkpoint) -> bool:
        last, share = now.history[-1], self.job.budget.share
        if (
            self._search.rose != "full"
            and len(last.points)
            and now.evaluations - last.evaluations < SNAPSHOT_EVALUATIONS
        ):
            return False
        marks = (int(SNAPSHOTS * share(moment.generation, moment.seconds)) for moment in (last, now))
        return len(set(marks)) > 1 or now.generation >= SNAPSHOT_GROWTH * last.generation

    def _snapshot(self, now: Checkpoint) -> Snapshot:
        front = None if _is_looking(now.way_in) else self._candidates(now)
        if front is None or not front.feasible.any():
            return Snapshot(now.generation, now.evaluations, now.seconds)
        front = front.take(front.feasible)
        if self._search.rose != "full":
            front = self._problem.evaluate(front.layouts[evenly_spread(front.costs, SNAPSHOT_LAYOUTS)], "full")
        return self.yardstick.snapshot(now.generation, now.evaluations, now.seconds, front)

    def _candidates(self, now: Checkpoint) -> Population:
        front = guard.call("search", self._search, "front", now.state)
        if not isinstance(front, Population) or not len(front):
            raise PluginError(
                f"The search '{self._search.name}' must return a Population of at least one layout from front()."
            )
        return front

    def front(self, now: Checkpoint) -> Scores:
        """The front as it will be written: rounded, checked, and rescored on the full rose.

        If no layout keeps every limit, it holds the nearest alone.
        """
        self._adopt(now.way_in)
        found = None if _is_looking(now.way_in) else self._candidates(now)
        if found is None:
            layouts = self._problem.feasible_layout[None]
        else:
            rng = np.random.default_rng(self.job.seed)
            layouts = within_limits(found.layouts, self.evaluator.limits, self._problem, self.job.recipe, rng)
        rows, networks = routed(layouts, self.evaluator, None if self.job.budget.seconds is None else now.seconds)
        modes = night_modes_for(layouts[rows], found, self.evaluator, self.job.objective)
        scores = self.evaluator.score(layouts[rows], "full", networks, modes)
        if before := self.job.chosen_before:  # In an extended run, the earlier choice competes with the new layouts.
            modes = None if before["night_modes"] is None else np.array([before["night_modes"]])
            scores = Scores.joined([scores, self.evaluator.score(np.array([before["layout"]]), night_modes=modes)])
        if scores.feasible.any():  # The margins that are shown have the last word.
            scores = scores.take(scores.feasible)
        scores = attrs.evolve(
            scores, power_mw=scores.power_mw.round(SCORE_DECIMALS), cable_km=scores.cable_km.round(SCORE_DECIMALS)
        )
        if self.job.objective != "both":
            scores = scores.take(Caps().admit(scores, self.baseline))
            return scores.take([self._problem.worth(scores).argmax()])
        return scores.take(non_dominated(np.column_stack([-scores.power_mw, scores.cable_km])))

    def picked_search(self, now: Checkpoint) -> str:
        has_picked = hasattr(self._search, "picked") and not _is_looking(now.way_in)
        return str(guard.call("search", self._search, "picked", now.state)) if has_picked else ""

    def history(self, now: Checkpoint, front: Scores) -> tuple[Snapshot, ...]:
        """The snapshots so far, ending with the final front."""
        earlier = [row for row in now.history if row.generation < now.generation and len(row.points)]
        return (*earlier, self.yardstick.snapshot(now.generation, now.evaluations, now.seconds, front))
