"""The runs of a comparison: carrying them out side by side, and merging what they find."""

from __future__ import annotations

import contextlib
import threading
import time as clock
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

import attrs
import numpy as np

from wfo.base.errors import InputError, PluginError, warn
from wfo.base.threads import thread_count
from wfo.case.case import Case
from wfo.files.text import FileError
from wfo.registry.recipe import Recipe
from wfo.report.saving import save_first_result, save_with_page
from wfo.results.decision import Decision
from wfo.results.folder.case_json import case_from_json, case_to_json
from wfo.results.folder.folder import CHECKPOINT_SECONDS, MEMBERS, RECORD, Folder, safe_name
from wfo.results.result import Result
from wfo.results.standings import Entrant, Standings
from wfo.runs.comparison.cluster import Advance, ClusterLostError, on_cluster
from wfo.runs.engine import Engine
from wfo.runs.execution import kept_caps, result_at
from wfo.runs.finalists import feasible_or_raise, missed_limits
from wfo.runs.interrupt import stop_request
from wfo.runs.job import Job
from wfo.runs.progress import Listener, Progress
from wfo.scoring.scores import Scores
from wfo.search.budget import Budget
from wfo.search.pareto import non_dominated

MOST_RUNS_IN_FLIGHT = 512


@attrs.frozen(eq=False)
class Study:
    """The plan of a comparison: each of `recipes`, one for each algorithm, is run with each of `seeds`.

    `models` has the wake, superposition, cable and utility plugins that all the runs share.
    """

    case: Case
    models: Recipe
    recipes: tuple[Recipe, ...]
    seeds: tuple[int, ...]
    budget: Budget

    @property
    def jobs(self) -> list[Job]:
        """The runs, ordered by seed, so that every algorithm has its first run before any has its second."""
        return [Job(self.case, recipe, self.budget, seed) for seed in self.seeds for recipe in self.recipes]

    def to_json(self) -> dict[str, Any]:
        return {
            "algorithm": self.models.to_json(),
            "algorithms": [recipe.to_json() for recipe in self.recipes],
            "seeds": self.seeds,
            "budget": attrs.asdict(self.budget),
            "case": case_to_json(self.case),
        }

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Study:
        models, *recipes = map(Recipe.from_json, (stored["algorithm"], *stored["algorithms"]))
        return cls(
            case_from_json(stored["case"]), models, tuple(recipes), tuple(stored["seeds"]), Budget(**stored["budget"])
        )


@contextlib.contextmanager
def workers(scheduler: str | None, threads: int | None) -> Iterator[tuple[Advance | None, int]]:
    """Yield the function that advances a run on the cluster (None without one), and how many runs to have at once."""
    if scheduler is None:
        yield None, thread_count(threads)
    else:
        with on_cluster(scheduler) as advance:
            yield advance, MOST_RUNS_IN_FLIGHT


class _Member:
    """One run of a study, with its own folder inside the study's."""

    def __init__(self, job: Job, parent: Folder | None) -> None:
        self.job = job
        self.folder = parent and Folder(parent.path / MEMBERS / f"{safe_name(job.recipe.name)}-{job.seed}")
        self.now = self.folder.checkpoint() if self.folder else None
        self.result: Result | None = None
        self.error: str | None = None
        self.lost: str | None = None  # The error message, if the cluster was lost during this run.

    @property
    def share(self) -> float:
        if self.result or self.error:
            return 1.0
        return self.job.budget.share(self.now.generation, self.now.seconds) if self.now else 0.0

    def run(self, advance: Advance | None, stop: threading.Event) -> None:
        try:
            self._run(advance, stop)
        except FileError:  # A full disk is no fault of this run, and will hit the others too.
            stop.set()
            raise
        except Exception as error:
            self.error = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"

    def _run(self, advance: Advance | None, stop: threading.Event) -> None:
        if stop.is_set() and self.now is None:
            return
        if self.folder and (self.folder.path / RECORD).exists():
            self.folder.save({**self.folder.record(), "budget": attrs.asdict(self.job.budget)})
        elif self.folder:
            self.folder.create("run", self.job.to_json())
        engine = Engine(self.job, threads=1)
        while not (engine.is_finished(self.now) or stop.is_set()):
            try:
                self.now = advance(self.job, self.now, stop) if advance else engine.advance(self.now, _pause_soon(stop))
            except ClusterLostError as error:
                self.lost = str(error)
                stop.set()
            if self.folder and self.now:
                self.folder.save_checkpoint(self.now.to_bytes())
        if self.now:
            self.result = result_at(engine, self.now, self.folder)
            save_first_result(self.result)


def _pause_soon(stop: threading.Event) -> Callable[[object], bool]:
    deadline = clock.monotonic() + CHECKPOINT_SECONDS
    return lambda _: stop.is_set() or clock.monotonic() >= deadline


def carry_out_study(
    study: Study, folder: Folder | None, advance: Advance | None, width: int, progress: Listener | None
) -> Result:
    members = [_Member(job, folder) for job in study.jobs]
    began, share_before = clock.monotonic(), float(np.mean([member.share for member in members]))
    # Threads do as well as processes, because the compiled kernels release the GIL. Unlike processes, they also see
    # plugins that were registered in a notebook.
    with stop_request() as stop, ThreadPoolExecutor(width) as pool:
        try:
            futures = [pool.submit(member.run, advance, stop) for member in members]
            while wait(futures, timeout=0.5).not_done:
                share = float(np.mean([member.share for member in members]))
                if progress and share > share_before:
                    progress(Progress(share, (clock.monotonic() - began) * (1 - share) / (share - share_before)))
        finally:
            stop.set()
        for future in futures:
            future.result()
    _leave_out_infeasible(members, folder)
    record = folder.record() if folder else {}
    result = _merged(study, members, record, folder)
    save_with_page(result, [member.result for member in members if member.result])
    return result


def _leave_out_infeasible(members: list[_Member], folder: Folder | None) -> None:
    """Count a run that found no feasible layout as failed. If all are such, raise with the nearest."""
    results = [member.result for member in members if member.result]
    if results and not any(result.is_feasible for result in results):
        save_with_page(nearest := min(results, key=lambda result: result.shortfall))
        feasible_or_raise(nearest, folder.path if folder else None)
    for member in members:
        if member.result and not member.result.is_feasible:
            member.error = f"it found no layout within the limits ({missed_limits(member.result)})."
            member.result = None


def _merged(study: Study, members: list[_Member], record: Mapping[str, Any], folder: Folder | None) -> Result:
    results = {place: member.result for place, member in enumerate(members) if member.result}
    lost = next((member.lost for member in members if member.lost), None)
    if lost:
        lost += " The comparison is unfinished." + (f" Go on with: wfo resume {folder.path}" if folder else "")
    if not results:
        kind = PluginError if members[0].error and not lost else InputError
        raise kind(f"No run of the comparison gave a result. {lost or members[0].error or 'It was stopped too early.'}")
    if lost:
        warn(lost)
    for member in members:
        if member.error:
            warn(f"{member.job.recipe.name}, seed {member.job.seed}, failed and is left out: {member.error}")
    fronts = [result.front for result in results.values()]
    merged = Scores.joined(fronts)
    best = non_dominated(np.column_stack([-merged.power_mw, merged.cable_km]))
    owners = np.repeat(list(results), [len(front) for front in fronts])[best]
    front, baseline = merged.take(best), next(iter(results.values())).baseline
    entrants = (Entrant(m.job.recipe.name, m.job.seed, m.result.history if m.result else (), m.error) for m in members)
    return Result(
        front=front,
        baseline=baseline,
        recipe=study.models,
        decision=Decision.of(study.models, front, baseline, kept_caps(record, front)),
        finished=all(member.error or (member.result and member.result.finished) for member in members),
        standings=Standings(tuple(entrants), tuple(owners.tolist()), study.budget),
        folder=folder.path if folder else None,
    )
