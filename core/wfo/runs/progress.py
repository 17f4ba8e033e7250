"""How far a run or a comparison is, for whoever listens."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from wfo.search.history import Snapshot


class Progress(NamedTuple):
    """`latest` is a run's last snapshot, on the full rose."""

    share: float
    seconds_left: float
    generation: int = 0
    latest: Snapshot | None = None


Listener = Callable[[Progress], object]
