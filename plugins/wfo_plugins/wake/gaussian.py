"""The Gaussian wake of Bastankhah & Porté-Agel (2014), grown as in Niayifar & Porté-Agel (2016).

Added turbulence follows Crespo & Hernández (1996), with the exponent that Niayifar prints.
"""

from __future__ import annotations

import math

import attrs

from wfo.plugin import Pair, PairFunctions, Source, WakeFunctions, WakeModel, hookimpl, parameter, rotor_overlap
from wfo_plugins.wake.profiles import deficit_ceiling, disc_mean

REACH_SIGMAS = 4.5  # Beyond this lies 7e-6 of a wake's deficit.
HALF_LOG2_E = 0.5 * math.log2(math.e)
LEAST_ROOT = math.sqrt(1 - 0.899)  # Beta has no bound as Ct nears 1, so Ct is capped at 0.899 there.


def pair(x: float, y: float, rotor_radius: float, to_image: float) -> Pair:
    """The geometry, then the decay of added turbulence and the profile's exponent, in base 2, for a sigma of 1."""
    return x, y, rotor_radius, math.pow(x, -0.32), HALF_LOG2_E * -(y**2)


def deficit_at_hub(pair: Pair, source: Source) -> float:
    x, _, _, _, fall = pair
    growth, first_sigma, thrust, _ = source
    narrowness = 1 / (growth * x + first_sigma) ** 2
    return (1 - math.sqrt(max(1 - thrust * narrowness, 0.0))) * math.exp2(fall * narrowness)


def deficit_over_rotor(pair: Pair, source: Source) -> float:
    x, y, rotor_radius, _, _ = pair
    growth, first_sigma, thrust, _ = source
    narrowness = 1 / (growth * x + first_sigma) ** 2
    return (1 - math.sqrt(max(1 - thrust * narrowness, 0.0))) * disc_mean(y, rotor_radius, narrowness)


def wake_radius(pair: Pair, source: Source) -> float:
    return 2 * (source[0] * pair[0] + source[1])


def added_turbulence(pair: Pair, source: Source) -> float:
    _, y, rotor_radius, decay, _ = pair
    return source[3] * decay * rotor_overlap(y, wake_radius(pair, source), rotor_radius)


def turbulence_reach(source: Source) -> tuple[float, float]:
    return 2 * source[1] + 0.5, 2 * source[0]


@attrs.frozen
class Gaussian:
    """Gaussian wake that grows with the turbulence added by upwind turbines."""

    name = "gaussian"
    rotor: str = parameter(
        "centre", "take the deficit at the hub, or its mean over the disc", choices=("centre", "average")
    )
    k_a: float = parameter(0.003678, "growth of the wake's sigma with no turbulence", low=0, high=0.5)
    k_b: float = parameter(0.3837, "further growth for each unit of turbulence", low=0, high=2)
    ceps: float = parameter(0.2, "the wake's first sigma over the root of beta", low=0.1, high=1)

    def functions(self) -> WakeFunctions:
        k_a, k_b, ceps = self.k_a, self.k_b, self.ceps
        felt_within = 0.0 if self.rotor == "centre" else 0.5  # A whole rotor feels a wake that touches its tip.

        def source(ct: float, turbulence: float, ambient: float) -> Source:
            """The growth of sigma, its value at the rotor, Ct / 8, and the added turbulence at one diameter."""
            root = math.sqrt(1 - min(ct, 1.0))
            induction = (1 - root) / 2
            beta = 0.5 + 0.5 / max(root, LEAST_ROOT)
            return k_b * turbulence + k_a, ceps * math.sqrt(beta), ct / 8, 0.73 * induction**0.8325 * ambient**0.0325

        def reach(source: Source) -> tuple[float, float]:
            return REACH_SIGMAS * source[1] + felt_within, REACH_SIGMAS * source[0]

        def ceiling(x: float, y: float, ct: float, turbulence: float) -> float:
            return deficit_ceiling(max(y - felt_within, 0.0), ct, (k_b * turbulence + k_a) * x + ceps)

        by_pair = PairFunctions(
            pair=pair,
            deficit=deficit_at_hub if self.rotor == "centre" else deficit_over_rotor,
            added_turbulence=added_turbulence,
            wake_radius=wake_radius,
            ceiling=ceiling,
        )
        return WakeFunctions.of_pairs(by_pair, source=source, reach=reach, turbulence_reach=turbulence_reach)


@hookimpl
def wfo_wake() -> type[WakeModel]:
    return Gaussian
