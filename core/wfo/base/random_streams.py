"""Random numbers inside compiled loops. The caller holds each generator's state, called a stream, in an array."""

from __future__ import annotations

import numpy as np

from wfo.base.arrays import Array


def random_streams(count: int, rng: np.random.Generator) -> Array:
    """An array with one row of random state for each of `count` items, to pass to `uniform`.

    As each item has its own stream, results do not depend on how the items are split over threads.
    """
    # Each row is padded, so that threads do not slow each other by writing to the same cache line.
    return rng.integers(1, 2**63, (count, 1), dtype=np.uint64).repeat(16, axis=1)


def uniform(dice: Array) -> float:
    """The next random number in [0, 1) from one row of `random_streams`, by Vigna's xorshift64*."""
    state = dice[0]
    state ^= state >> np.uint64(12)
    state ^= state << np.uint64(25)
    state ^= state >> np.uint64(27)
    dice[0] = state
    return float(np.int64((state * np.uint64(0x2545F4914F6CDD1D)) >> np.uint64(11))) * 2.0**-53
