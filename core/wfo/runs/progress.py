"""The progress report that a run or a comparison passes to its `progress` callback."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from wfo.search.history import Snapshot


class Progress(NamedTuple):
    """`share` is the fraction of the budget that is spent.

    `latest` is the last snapshot of the front, scored on the full rose. A comparison has none.
    """

    share: float
    seconds_left: float
    generation: int = 0
    latest: Snapshot | None = None


Listener = Callable[[Progress], object]
