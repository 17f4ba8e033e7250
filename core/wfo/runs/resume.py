"""Continuing a search from the checkpoints in its folder."""

from __future__ import annotations

from typing import Any

import attrs

from wfo.base import quantities
from wfo.base.errors import InputError
from wfo.results.folder.folder import MEMBERS, RECORD, Folder, Place
from wfo.results.folder.result_files import load_result
from wfo.results.result import Result
from wfo.runs.comparison.study import Study, carry_out_study, workers
from wfo.runs.execution import run_job
from wfo.runs.finalists import feasible_or_raise
from wfo.runs.job import Job
from wfo.runs.progress import Listener
from wfo.runs.sweep import run_sweep
from wfo.search.budget import Budget


def resume(
    folder: Place,
    *,
    generations: int | None = None,
    time: float | str | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
    progress: Listener | None = None,
) -> Result:
    """Finish a run or a comparison that was stopped, or extend it by this many `generations` or this much `time`."""
    stored = Folder(folder)
    record = stored.record()
    if record["kind"] == "evaluation":
        raise InputError(f"{folder} holds an evaluation, which has no search to go on with.")
    if record["kind"] != "comparison" and scheduler is not None:
        raise InputError(f"--scheduler spreads the runs of a comparison, but {folder} holds no comparison.")
    if record["kind"] == "sweep":
        with stored.reading(RECORD):
            labels = list(record["members"])
        each = None if time is None else quantities.seconds(time) / len(labels)
        jobs = {label: _plan(stored.member(label), generations, each) for label in labels}
        members = {label: job for label, job in jobs.items() if isinstance(job, Job)}
        return feasible_or_raise(run_sweep(members, stored, threads, progress))
    plan = _plan(stored, generations, time)
    if isinstance(plan, Job):
        return feasible_or_raise(run_job(plan, stored, threads, progress))
    with workers(scheduler, threads) as (advance, width):
        return carry_out_study(plan, stored, advance, width, progress)


def _plan(stored: Folder, generations: int | None, time: float | str | None) -> Job | Study:
    """The job or study that the folder records. If more generations or time are given, its new budget is saved."""
    record = stored.record()
    with stored.reading(RECORD):
        plan = Job.from_json(record) if record["kind"] == "run" else Study.from_json(record)
    with stored.needing_plugins(record):
        for recipe in (plan.recipe,) if isinstance(plan, Job) else plan.recipes:
            for hook in recipe.parts:
                recipe.build(hook)
    result = load_result(stored.path) if "front" in record else None
    if result is not None:
        _require_same_limits(result, plan)
    if generations is not None or time is not None:
        plan = attrs.evolve(plan, budget=Budget.of(generations, time, _spent(stored, plan)))
        changes: dict[str, Any] = {"status": "running", "budget": attrs.asdict(plan.budget)}
        # A search does not see curtailment, so it could drop the layout that is best with it.
        if isinstance(plan, Job) and plan.case.operation is not None and result and result.is_feasible:
            modes = result.front.modes_of(result.chosen)
            chosen = {"layout": result.layout.tolist(), "night_modes": None if modes is None else modes.tolist()}
            plan, changes["chosen_before"] = attrs.evolve(plan, chosen_before=chosen), chosen
        stored.save(record | changes)
    return plan


def _require_same_limits(result: Result, plan: Job | Study) -> None:
    """Refuse to go on if a limit's plugin has changed so that the stored result, which would be replaced, breaks it."""
    limits = (plan.recipe if isinstance(plan, Job) else plan.models).limits(plan.case).beyond_ground
    if result.is_feasible and (broken := limits.violations(result.layout)):
        raise InputError(
            f"A limit has changed since the run in {result.folder}: its chosen layout now breaks one ({broken[0]}). "
            "Nothing was changed. Load the plugin as it was, or start a new run."
        )


def _spent(stored: Folder, plan: Job | Study) -> tuple[int, float]:
    """The generations and seconds that the most advanced run has used.

    An extension counts from there for every run of a comparison, so the others catch up and all budgets stay equal.
    """
    folders = [stored] if isinstance(plan, Job) else map(Folder, (stored.path / MEMBERS).glob("*/"))
    marks = [(now.generation, now.seconds) for folder in folders if (now := folder.checkpoint())] or [(0, 0.0)]
    return max(generation for generation, _ in marks), max(seconds for _, seconds in marks)
