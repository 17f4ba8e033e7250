"""Figures that are slow to work out, and are therefore left until something asks for them."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from wfo.base.arrays import Array


class Postponed:
    """Stands for a value with an item for each of some layouts. `work` gives that value, for the layouts' `rows`."""

    def __init__(self, work: Callable[[Array], Any], rows: Array) -> None:
        self._work, self._rows = work, rows

    def __repr__(self) -> str:
        return repr(self.value) if "value" in vars(self) else "<not worked out yet>"

    def __getitem__(self, index: Any) -> Any:
        if isinstance(known := vars(self).get("value"), np.ndarray):
            return known[index]
        return Postponed(self._work, self._rows[index])

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy or a pickle holds the value itself, since `work` cannot be pickled."""
        return resolved, (self.value,)

    @functools.cached_property
    def value(self) -> Any:
        return self._work(self._rows)


def resolved(value: Any) -> Any:
    return value.value if isinstance(value, Postponed) else value
