"""Searching on from a folder."""

from __future__ import annotations

import attrs

from wfo.base.errors import InputError
from wfo.engine.job import Budget, Job
from wfo.results.result import Result
from wfo.runs.progress import Listener
from wfo.runs.single import carry_out
from wfo.storage.folder import MEMBERS, RECORD, Folder, Place
from wfo.studies.study import Study, carry_out_study, workers


def resume(
    folder: Place,
    *,
    generations: int | None = None,
    time: float | str | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
    progress: Listener | None = None,
) -> Result:
    """Finish a run or a comparison that was stopped; or give it this many more generations, or this much more time."""
    stored = Folder(folder)
    record = stored.record()
    with stored.reading(RECORD):
        plan = Job.from_json(record) if record["kind"] == "run" else Study.from_json(record)
    if isinstance(plan, Job) and scheduler is not None:
        raise InputError(f"--scheduler spreads the runs of a comparison, but {folder} holds a single run.")
    with stored.needing_plugins(record):
        for recipe in (plan.recipe,) if isinstance(plan, Job) else plan.recipes:
            for hook in recipe.parts:
                recipe.build(hook)
    if generations is not None or time is not None:
        plan = attrs.evolve(plan, budget=Budget.of(generations, time, _spent(stored, plan)))
        stored.save({**record, "status": "running", "budget": attrs.asdict(plan.budget)})
    if isinstance(plan, Job):
        return carry_out(plan, stored, threads, progress)
    with workers(scheduler, threads) as (advance, width):
        return carry_out_study(plan, stored, advance, width, progress)


def _spent(stored: Folder, plan: Job | Study) -> tuple[int, float]:
    """How far the furthest run has come. The others of a comparison catch up, so budgets stay equal."""
    folders = [stored] if isinstance(plan, Job) else map(Folder, (stored.path / MEMBERS).glob("*/"))
    marks = [(now.generation, now.seconds) for folder in folders if (now := folder.checkpoint())] or [(0, 0.0)]
    return max(generation for generation, _ in marks), max(seconds for _, seconds in marks)
