"""The top-hat wake of Jensen (1983)."""

from __future__ import annotations

import math

import attrs

from wfo.plugin import Source, WakeFunctions, WakeModel, choose, hookimpl, parameter, rotor_overlap


@attrs.frozen
class Jensen:
    """Top-hat wake that widens at a fixed rate."""

    name = "jensen"
    k: float = parameter(0.04, "growth of the wake's radius per unit of distance", low=0, high=0.5)
    rotor: str = parameter(
        "average", "take the deficit's mean over the disc, or its value at the hub", choices=("average", "centre")
    )

    def functions(self) -> WakeFunctions:
        k = self.k

        def source(ct: float, turbulence: float, ambient: float) -> Source:
            return (1 - math.sqrt(1 - min(ct, 1.0)),)

        def deficit(x: float, y: float, source: Source) -> float:
            return source[0] / (1 + 2 * k * x) ** 2 * rotor_overlap(y, 0.5 + k * x)

        def deficit_at_hub(x: float, y: float, source: Source) -> float:
            return choose(y < 0.5 + k * x, source[0] / (1 + 2 * k * x) ** 2, 0.0)

        half_width = 1.0 if self.rotor == "average" else 0.501

        def reach(source: Source) -> tuple[float, float]:
            return half_width, k

        return WakeFunctions(source=source, deficit=deficit if self.rotor == "average" else deficit_at_hub, reach=reach)


@hookimpl
def wfo_wake() -> type[WakeModel]:
    return Jensen
