"""Which turbine of a new layout has which of the baseline's names."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

import numpy as np

from wfo.base.arrays import Array


def numbered(names: Sequence[str]) -> list[str]:
    """The names, with each empty one replaced by its row's number, as in "T12", or if that is taken by a later one."""
    taken = set(names)
    spare = (name for number in itertools.count(len(names)) if (name := f"T{number}") not in taken)
    return [name or (next(spare) if f"T{row}" in taken else f"T{row}") for row, name in enumerate(names)]


def least_move_order(before: Array, after: Array, groups: Array) -> Array:
    """For each row of `after`, the row of `before` that goes there, so that the moves are the shortest in all.

    Only turbines of the same group may take each other's places.
    """
    from scipy.optimize import linear_sum_assignment
    from scipy.spatial.distance import cdist

    order = np.arange(len(before))
    for group in np.unique(groups):
        rows = np.flatnonzero(groups == group)
        order[rows] = rows[linear_sum_assignment(cdist(after[rows], before[rows]))[1]]
    return order
