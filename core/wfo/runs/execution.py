"""Running a job, from its folder's checkpoint or from the start, and making a result of its last state."""

from __future__ import annotations

import functools
import time as clock
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from wfo.base.errors import InputError, warn
from wfo.compiling.cache import in_background
from wfo.report.page import prepare_page
from wfo.report.saving import save_with_page
from wfo.results.decision import Caps, Decision
from wfo.results.folder.folder import CHECKPOINT_SECONDS, Folder
from wfo.results.result import Result
from wfo.runs.compile_ahead import compiling_side_by_side
from wfo.runs.engine import Engine
from wfo.runs.interrupt import stop_request
from wfo.runs.job import Job
from wfo.runs.progress import Listener, Progress
from wfo.scoring.scores import Scores
from wfo.search.checkpoint import Checkpoint


def run_job(
    job: Job, folder: Folder | None, threads: int | None, progress: Listener | None, with_page: bool = True
) -> Result:
    """Search, and save the result with its report. A sweep passes `with_page=False`, and saves its runs together."""
    now = folder.checkpoint() if folder else None
    saved, has_page = clock.monotonic(), with_page and folder is not None
    beside = ThreadPoolExecutor(1, initializer=in_background.set, initargs=(True,))
    # This only saves time later, so any fault of it is left to show then.
    prepare_once = functools.cache(lambda: beside.submit(prepare_page, job.case, job.recipe))

    def after_generation(now: Checkpoint) -> bool:
        nonlocal saved
        if has_page:
            prepare_once()
        if folder and clock.monotonic() - saved >= CHECKPOINT_SECONDS:
            folder.save_checkpoint(now.to_bytes())
            saved = clock.monotonic()
        if progress:
            share = job.budget.share(now.generation, now.seconds)
            left = (now.seconds - job.budget.from_seconds) * (1 - share) / max(share, 1e-9)
            progress(Progress(share, left, now.generation, now.history[-1]))
        return stop.is_set()

    with stop_request() as stop, compiling_side_by_side(job, threads, has_page) as compile_meanwhile:
        engine = Engine(job, threads)
        Decision.of(job.recipe, engine.baseline, engine.baseline, Caps())  # A faulty utility fails now, not at the end.
        compile_meanwhile(engine.evaluator)
        with beside:
            now = engine.advance(now, after_generation)
        if folder:
            folder.save_checkpoint(now.to_bytes())
        result = result_at(engine, now, folder)
        if has_page:
            save_with_page(result)
    return result


def result_at(engine: Engine, now: Checkpoint, folder: Folder | None) -> Result:
    front = engine.front(now)
    record = folder.record() if folder else {}
    return Result(
        front=front,
        baseline=engine.baseline,
        recipe=engine.job.recipe,
        decision=Decision.of(engine.job.recipe, front, engine.baseline, kept_caps(record, front)),
        finished=engine.is_finished(now),
        history=engine.history(now, front),
        folder=folder.path if folder else None,
        picked_search=engine.picked_search(now),
    )


def kept_caps(record: Mapping[str, Any], front: Scores) -> Caps:
    """The caps on length and cable from an earlier `wfo decide`. They are dropped if no layout of `front` fits them."""
    caps = Caps(**record.get("caps", {}))
    try:
        caps.admit(front)
    except InputError as error:
        warn(f"{error} The earlier caps are dropped.")
        return Caps()
    return caps
