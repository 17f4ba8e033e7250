"""U = U_free (1 - sqrt(sum of deficit_i^2)) (Katic et al. 1986)."""

from __future__ import annotations

import math

from wfo.plugin import Superposition, SuperpositionFunctions, hookimpl


def term(deficit: float, source_speed: float) -> float:
    return deficit**2


def merge(first: float, second: float) -> float:
    return first + second


def speed(merged: float, free_speed: float) -> float:
    return free_speed * (1 - math.sqrt(merged))


class Squared:
    """Take the root of the sum of the squared deficits."""

    name = "squared"

    def functions(self) -> SuperpositionFunctions:
        return SuperpositionFunctions(term=term, merge=merge, speed=speed, uses_source_speed=False, monotonic=True)


@hookimpl
def wfo_superposition() -> type[Superposition]:
    return Squared
