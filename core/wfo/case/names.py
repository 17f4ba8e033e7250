"""Making names unique, and handing the baseline's on to the turbines of a new layout."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Sequence

import numpy as np

from wfo.base.arrays import Array, floats

SAME_PLACE_M = 1.0
ORDERS_KEPT = 256  # More than a front has layouts.


def distinct(labels: Sequence[str]) -> list[str]:
    """The labels made unique, by adding " (2)", " (3)" and so on to repeats."""
    return [
        f"{label} ({labels[:place].count(label) + 1})" if label in labels[:place] else label
        for place, label in enumerate(labels)
    ]


def numbered(names: Sequence[str]) -> list[str]:
    """The names, with each empty one replaced by its row's number, as in "T12".

    If another turbine already has that name, it gets a number beyond the last row's.
    """
    taken = set(names)
    spare = (name for number in itertools.count(len(names)) if (name := f"T{number}") not in taken)
    return [name or (next(spare) if f"T{row}" in taken else f"T{row}") for row, name in enumerate(names)]


def are_row_numbers(names: Sequence[str]) -> bool:
    """Whether the names only count the turbines from 0, as "T0" or "0" does."""
    return all(name in (f"T{row}", str(row)) for row, name in enumerate(names))


def least_move_order(before: Array, after: Array, groups: Array) -> Array:
    """For each row of `after`, the row of `before` that goes there, so that the moves are the shortest in all.

    Only turbines of the same group may take each other's places, and one that has not moved keeps its own.
    """
    groups = np.where(np.hypot(*(after - before).T) <= SAME_PLACE_M, -1 - np.arange(len(before)), groups)
    return _order_within_groups(*(floats(values).tobytes() for values in (before, after, groups))).copy()


@functools.lru_cache(ORDERS_KEPT)
def _order_within_groups(*arrays: bytes) -> Array:
    """The matching for `least_move_order`. A turbine whose group is negative keeps its own row.

    It is slow for a large farm and is asked for often, so it is cached. A cache cannot take arrays, so they are bytes.
    """
    from scipy.optimize import linear_sum_assignment
    from scipy.spatial.distance import cdist

    before, after, groups = map(np.frombuffer, arrays)
    order = np.arange(len(groups))
    for group in np.unique(groups[groups >= 0]):
        rows = np.flatnonzero(groups == group)
        order[rows] = rows[linear_sum_assignment(cdist(after.reshape(-1, 2)[rows], before.reshape(-1, 2)[rows]))[1]]
    return order
