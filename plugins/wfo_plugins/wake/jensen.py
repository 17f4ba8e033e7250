"""The top-hat wake of Jensen (1983)."""

from __future__ import annotations

import math

import attrs

from wfo.plugin import Pair, PairFunctions, Source, WakeFunctions, WakeModel, choose, hookimpl, parameter, rotor_overlap


def deficit(pair: Pair, source: Source) -> float:
    return pair[0] * source[0]


def wake_radius(pair: Pair, source: Source) -> float:
    return pair[1]


@attrs.frozen
class Jensen:
    """Top-hat wake that widens at a fixed rate."""

    name = "jensen"
    superposition_among_others = "squared"  # As assessors use it. Alone it is linear, as in the paper.
    k: float = parameter(0.04, "growth of the wake's radius per unit of distance", low=0, high=0.5)
    rotor: str = parameter(
        "average", "take the deficit's mean over the disc, or its value at the hub", choices=("average", "centre")
    )

    def functions(self) -> WakeFunctions:
        k, half_width = self.k, 1.0 if self.rotor == "average" else 0.501

        def source(ct: float, turbulence: float, ambient: float) -> Source:
            return (1 - math.sqrt(1 - min(ct, 1.0)),)

        def pair_over_rotor(x: float, y: float, rotor_radius: float, to_image: float) -> Pair:
            """This rotor's deficit as a share of that just behind the upwind rotor, and the wake's radius."""
            return rotor_overlap(y, 0.5 + k * x, rotor_radius) / (1 + 2 * k * x) ** 2, 0.5 + k * x

        def pair_at_hub(x: float, y: float, rotor_radius: float, to_image: float) -> Pair:
            return choose(y < 0.5 + k * x, 1 / (1 + 2 * k * x) ** 2, 0.0), 0.5 + k * x

        def reach(source: Source) -> tuple[float, float]:
            return half_width, k

        def ceiling(x: float, y: float, ct: float, turbulence: float) -> float:
            return choose(y < half_width + k * x, 0.5 * ct * (1 + ct) / (1 + 2 * k * x) ** 2, 0.0)

        pair = pair_over_rotor if self.rotor == "average" else pair_at_hub
        by_pair = PairFunctions(pair=pair, deficit=deficit, wake_radius=wake_radius, ceiling=ceiling)
        return WakeFunctions.of_pairs(by_pair, source=source, reach=reach)


@hookimpl
def wfo_wake() -> type[WakeModel]:
    return Jensen
