"""One run, from its options to its result."""

from __future__ import annotations

import time as clock
from typing import Unpack

from wfo.base.threads import thread_count
from wfo.case.case import Case
from wfo.engine.checkpoint import Checkpoint
from wfo.engine.job import Job
from wfo.engine.loop import Engine
from wfo.registry.recipe import search_recipe
from wfo.report.page import write_page
from wfo.results.decision import Caps, Decision
from wfo.results.result import Result
from wfo.runs.concluding import conclude
from wfo.runs.options import RunOptions, budget_of, models_of, settings_of, taking_run_options
from wfo.runs.progress import Listener, Progress
from wfo.runs.starting import check_searchable, new_folder
from wfo.runs.stopping import stop_request
from wfo.storage.folder import CHECKPOINT_SECONDS, Folder


@taking_run_options
def optimize(
    case: Case,
    algorithm: str | None = None,
    *,
    objective: str = "both",
    breeding: str | None = None,
    crossover: str | None = None,
    mutation: str | None = None,
    selection: str | None = None,
    structure: str | None = None,
    initializer: str | None = None,
    repair: str | None = None,
    **options: Unpack[RunOptions],
) -> Result:
    """Search for the front of power against cable, and choose from it.

    The options are those of `wfo run`; `settings` maps "hook.parameter" to a value, and `time` is
    seconds or text such as "10m". Nothing is written unless `out` gives a folder, or a function
    from a suggested name to one. Ctrl-C ends early with the front so far.
    """
    operators = {
        "breeding": breeding,
        "crossover": crossover,
        "mutation": mutation,
        "selection": selection,
        "structure": structure,
        "initializer": initializer,
        "repair": repair,
    }
    recipe = search_recipe(models_of(case, options), algorithm, operators, settings_of(options))
    job = Job(case, recipe, budget_of(options), options["seed"], objective)
    threads = thread_count(options["threads"])
    check_searchable(case)
    with new_folder(options["out"], f"{case.name[:40].strip()}-{recipe.name}", "run", job.to_json()) as folder:
        return carry_out(job, folder, threads, options["progress"])


def carry_out(job: Job, folder: Folder | None, threads: int | None, progress: Listener | None) -> Result:
    """Run a job from its folder's checkpoint, or from the start."""
    now = folder.checkpoint() if folder else None
    saved = clock.monotonic()

    def after_generation(now: Checkpoint) -> bool:
        nonlocal saved
        if folder and clock.monotonic() - saved >= CHECKPOINT_SECONDS:
            folder.save_checkpoint(now.to_bytes())
            saved = clock.monotonic()
        if progress:
            share = job.budget.share(now.generation, now.seconds)
            left = (now.seconds - job.budget.from_seconds) * (1 - share) / max(share, 1e-9)
            progress(Progress(share, left, now.generation, now.history[-1]))
        return stop.is_set()

    with stop_request() as stop:
        engine = Engine(job, threads)
        Decision.of(job.recipe, engine.baseline, engine.baseline, Caps())  # A faulty utility fails now, not at the end.
        now = engine.advance(now, after_generation)
        if folder:
            folder.save_checkpoint(now.to_bytes())
        result = conclude(engine, now, folder)
        if folder:
            write_page(result)
    return result
