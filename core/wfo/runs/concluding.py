"""From a search's last state to its result."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from wfo.base.errors import InputError, warn
from wfo.engine.checkpoint import Checkpoint
from wfo.engine.loop import Engine
from wfo.results.decision import Caps, Decision
from wfo.results.result import Result
from wfo.scoring.scores import Scores
from wfo.storage.folder import Folder


def conclude(engine: Engine, now: Checkpoint, folder: Folder | None) -> Result:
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
    )


def kept_caps(record: Mapping[str, Any], front: Scores) -> Caps:
    """The caps of an earlier decision, if the new front has a layout within them."""
    caps = Caps(**record.get("caps", {}))
    try:
        caps.admit(front)
    except InputError as error:
        warn(f"{error} The earlier caps are dropped.")
        return Caps()
    return caps
