import math

import numpy as np
import pytest

from wfo import lanes
from wfo.lanes import across
from wfo.plugin import choose, compiled


@compiled("a test")
def apply_all(values, results, sums):
    for start in range(0, len(values), 16):
        x = lanes.load(values, start, 16)
        outcomes = (
            math.exp(-x),
            np.log(x),
            x**-0.32,
            x**3,
            (-x) ** 1.0 * (-x) ** 0.0,
            np.arccos(x / 10 - 1),
            math.atan2(x - 7, 3 - x),
            choose((x > 2) & (x <= 5), x, 0.0),
        )
        for row in range(len(outcomes)):
            lanes.store(results, row * len(values) + start, outcomes[row])
        sums[start // 16, 0] = lanes.total(x)
        sums[start // 16, 1] = across.least(x)
        sums[start // 16, 2] = across.greatest(x)
        sums[start // 16, 3] = across.count_bits(across.bits(x > lanes.fill(4.0, 16)))


def test_lanes_agree_with_numpy():
    values = np.random.default_rng(0).uniform(0.05, 19.9, 4096).astype(np.float32)
    results, sums = np.zeros((8, len(values)), np.float32), np.zeros((256, 4))
    apply_all(values, results, sums)
    x, runs = values.astype(float), values.reshape(-1, 16)
    assert results[0] == pytest.approx(np.exp(-x), rel=6e-6)
    expected = [
        np.log(x),
        x**-0.32,
        x**3,
        -x,
        np.arccos(x / 10 - 1),
        np.arctan2(x - 7, 3 - x),
        np.where((x > 2) & (x <= 5), x, 0),
    ]
    assert results[1:] == pytest.approx(np.array(expected), rel=5e-6, abs=6e-6)
    assert sums == pytest.approx(np.column_stack([runs.sum(1), runs.min(1), runs.max(1), (runs > 4).sum(1)]), rel=1e-6)
