"""Whether one algorithm's runs are ahead of another's by more than the luck of their seeds."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

LEVEL = 0.05  # The significance level.


def rank_test(first: Sequence[float], second: Sequence[float]) -> float:
    """The two-sided p-value of Mann and Whitney's test."""
    from scipy.stats import mannwhitneyu

    return 1.0 if len({*first, *second}) == 1 else float(mannwhitneyu(first, second).pvalue)


def holm(p_values: Mapping[str, float]) -> dict[str, float]:
    """The p-values adjusted for multiple comparisons, by Holm's method."""
    adjusted, highest = {}, 0.0
    for place, name in enumerate(sorted(p_values, key=p_values.__getitem__)):
        adjusted[name] = highest = max(highest, min((len(p_values) - place) * p_values[name], 1.0))
    return adjusted


def seeds_needed(tests: int) -> int:
    """The fewest seeds for each algorithm with which a difference can be significant, after adjusting for `tests`.

    With fewer, p stays above `LEVEL` even if every run of one algorithm beats every run of the other.
    """
    return next(seeds for seeds in range(2, 100) if 2 * tests / math.comb(2 * seeds, seeds) < LEVEL)
