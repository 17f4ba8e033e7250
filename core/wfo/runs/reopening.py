"""Going back to a folder: to search on, or to choose again."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import attrs

from wfo.case import quantities
from wfo.errors import InputError
from wfo.report.page import write_page
from wfo.runs.decision import Caps, Decision, utility_recipe
from wfo.runs.folder import RECORD, Folder, Place
from wfo.runs.result import Result
from wfo.runs.result_files import load_result, save_result
from wfo.runs.single import Listener, carry_out
from wfo.runs.study import Study, carry_out_study, workers
from wfo.search.job import Budget, Job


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
    folders = [stored] if isinstance(plan, Job) else map(Folder, (stored.path / "runs").glob("*/"))
    marks = [(now.generation, now.seconds) for folder in folders if (now := folder.checkpoint())] or [(0, 0.0)]
    return max(generation for generation, _ in marks), max(seconds for _, seconds in marks)


def decide(
    folder: Place,
    utility: str | None = None,
    *,
    settings: Mapping[str, Any] | None = None,
    max_length: float | str | None = None,
    max_cable: float | str | None = None,
) -> Result:
    """Choose again from a folder's front, and keep the choice there.

    Caps are in km. Earlier prices and caps stay unless they are replaced; "none" lifts a cap.
    """
    stored, result = Folder(folder), load_result(folder)
    record, caps = stored.record(), result.decision.caps
    caps = Caps(
        caps.max_length_km if max_length is None else quantities.length_km(max_length, "--max-length"),
        caps.max_cable_km if max_cable is None else quantities.length_km(max_cable, "--max-cable"),
    )
    with stored.needing_plugins(record):
        chooser = utility_recipe(result.recipe, result.case, utility).setting(settings)
        recipe = attrs.evolve(result.recipe, parts={**result.recipe.parts, **chooser.parts})
        result = attrs.evolve(result, recipe=recipe, decision=Decision.of(recipe, result.front, result.baseline, caps))
        save_result(result, stored, record)
        write_page(result)
    return result
