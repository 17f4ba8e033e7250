"""Pareto fronts of two costs, both to be minimised."""

from __future__ import annotations

import numpy as np

from wfo.base.arrays import Array


def non_dominated(costs: Array) -> Array:
    """The indices of the rows of `costs` that form the Pareto front, in order of rising second cost.

    Of equal rows, only the first is kept.
    """
    order = np.lexsort(costs.T)
    first = costs[order, 0]
    return order[first < np.minimum.accumulate(np.append(np.inf, first))[:-1]]


def pareto_ranks(costs: Array) -> Array:
    """The rank of each row of `costs` in non-dominated sorting, with 0 for the Pareto front."""
    import moocore

    ranks = np.asarray(moocore.pareto_rank(costs), dtype=np.int64)
    return np.asarray(ranks - ranks.min())


def crowding_distances(costs: Array, ranks: Array) -> Array:
    """Deb's crowding distance of each row of `costs` among those of equal rank; infinite at a front's two ends."""
    distance = np.zeros(len(costs))
    for cost in costs.T:
        order = np.lexsort((cost, ranks))
        values = cost[order]
        starts = np.flatnonzero(np.diff(ranks[order], prepend=-1))
        ends = np.append(starts[1:], len(order)) - 1
        extent = (values[ends] - values[starts]).repeat(ends - starts + 1)
        gaps = (np.roll(values, -1) - np.roll(values, 1)) / np.where(extent > 0, extent, np.inf)
        gaps[starts] = gaps[ends] = np.inf
        distance[order] += gaps
    return distance


def evenly_spread(costs: Array, count: int) -> Array:
    """The indices of at most `count` rows of the Pareto front, evenly spaced along it and including both ends."""
    front = non_dominated(costs)
    if len(front) <= count:
        return front
    along = np.append(0, np.cumsum(_steps(costs[front])))
    low, high = 0.0, along[-1]
    kept = [0, len(front) - 1]
    for _ in range(16):  # Bisect for the shortest stride that takes no more than `count`.
        stride = (low + high) / 2
        following = np.searchsorted(along, along + stride).tolist()
        taken = [0]
        while following[taken[-1]] < len(front) - 1:
            taken.append(following[taken[-1]])
        if len(taken) < count:
            kept, high = [*taken, len(front) - 1], stride
        else:
            low = stride
    return front[kept]


def front_shares(costs: Array, owners: Array, owner_count: int) -> Array:
    """The share of the merged Pareto front's length that each owner, such as an algorithm, contributed.

    `owners` gives the owner of each row of `costs`. Owners that found the same point split its length equally.
    """
    front = costs[non_dominated(costs)]
    halves = _steps(front) / 2
    lengths = np.append(halves, 0) + np.append(0, halves) if len(front) > 1 else np.ones(1)
    shares = np.zeros(owner_count)
    for point, length in zip(front, lengths, strict=True):
        holders = np.unique(owners[(costs == point).all(axis=1)])
        shares[holders] += length / len(holders)
    return np.asarray(shares / lengths.sum())


def _steps(front: Array) -> Array:
    """The distances between neighbours, with both costs scaled to the front's range."""
    return np.asarray(np.hypot(*(np.diff(front, axis=0) / np.maximum(np.ptp(front, axis=0), 1e-300)).T))
