"""Random numbers inside compiled loops, with the state in the caller's hands."""

from __future__ import annotations

import numpy as np

from wfo.base.arrays import Array


def random_streams(count: int, rng: np.random.Generator) -> Array:
    """One stream for each of `count` items, so that the way they are split over threads cannot matter."""
    # A cache line each, or threads would slow each other.
    return rng.integers(1, 2**63, (count, 1), dtype=np.uint64).repeat(16, axis=1)


def uniform(dice: Array) -> float:
    """The next number in [0, 1) from one row of `random_streams`, by Vigna's xorshift64*."""
    state = dice[0]
    state ^= state >> np.uint64(12)
    state ^= state << np.uint64(25)
    state ^= state >> np.uint64(27)
    dice[0] = state
    return float(np.int64((state * np.uint64(0x2545F4914F6CDD1D)) >> np.uint64(11))) * 2.0**-53
