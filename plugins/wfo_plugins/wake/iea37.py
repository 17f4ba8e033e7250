"""The simplified Gaussian wake of the IEA Wind Task 37 case studies (Baker et al. 2019)."""

from __future__ import annotations

import math

from wfo.plugin import Source, WakeFunctions, WakeModel, hookimpl

CT = 8 / 9
GROWTH = 0.0324555
FIRST_SIGMA = 1 / math.sqrt(8)
REACH_SIGMAS = 4.5


def source(ct: float, turbulence: float, ambient: float) -> Source:
    return (CT / 8,)


def deficit(x: float, y: float, source: Source) -> float:
    narrowness = 1 / (GROWTH * x + FIRST_SIGMA) ** 2
    return (1 - math.sqrt(1 - source[0] * narrowness)) * math.exp(-0.5 * y**2 * narrowness)


def reach(source: Source) -> tuple[float, float]:
    return REACH_SIGMAS * FIRST_SIGMA, REACH_SIGMAS * GROWTH


class Iea37:
    """Gaussian wake with fixed thrust and growth, as in the IEA Task 37 benchmarks."""

    name = "iea37"
    superposition = "squared"
    is_for_benchmarks = True

    def functions(self) -> WakeFunctions:
        return WakeFunctions(source=source, deficit=deficit, reach=reach, fixed=True)


@hookimpl
def wfo_wake() -> type[WakeModel]:
    return Iea37
