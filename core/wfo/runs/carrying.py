"""Carrying a job out, from its folder's checkpoint or from the start."""

from __future__ import annotations

import time as clock

from wfo.engine.checkpoint import Checkpoint
from wfo.engine.job import Job
from wfo.engine.loop import Engine
from wfo.report.saving import save_with_page
from wfo.results.decision import Caps, Decision
from wfo.results.result import Result
from wfo.runs.concluding import conclude
from wfo.runs.progress import Listener, Progress
from wfo.runs.stopping import stop_request
from wfo.runs.warming import compiling_side_by_side
from wfo.storage.folder import CHECKPOINT_SECONDS, Folder


def carry_out(
    job: Job, folder: Folder | None, threads: int | None, progress: Listener | None, with_page: bool = True
) -> Result:
    """Without a page, the result is one of a sweep's, which saves it."""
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

    with stop_request() as stop, compiling_side_by_side(job, threads, with_page and folder is not None):
        engine = Engine(job, threads)
        Decision.of(job.recipe, engine.baseline, engine.baseline, Caps())  # A faulty utility fails now, not at the end.
        now = engine.advance(now, after_generation)
        if folder:
            folder.save_checkpoint(now.to_bytes())
        result = conclude(engine, now, folder)
        if folder and with_page:
            save_with_page(result)
    return result
