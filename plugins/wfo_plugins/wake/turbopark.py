"""Ørsted's TurbOPark (Nygaard et al. 2022): a Gaussian wake that its own turbulence widens, ever more slowly.

As in PyWake's `Nygaard_2022`, it is averaged over the rotor, and the ground mirrors it.
"""

from __future__ import annotations

import math

import attrs

from wfo.plugin import Pair, PairFunctions, Source, WakeFunctions, WakeModel, hookimpl, parameter
from wfo_plugins.wake.profiles import deficit_ceiling, disc_means

NEAR, DECAY = 1.5, 0.8  # Frandsen's wake turbulence is 1 / (NEAR + DECAY x / sqrt(Ct)).
LEAST_ROOT = math.sqrt(1 - 0.96)  # Beta has no bound as Ct nears 1, so Ct is capped at 0.96 there.
REACH_SIGMAS = 4.5
TANGENT_AT = 30.0  # Diameters downwind at which the cone of `reach` touches the wake.


def pair(x: float, y: float, rotor_radius: float, to_image: float) -> Pair:
    return x, y, rotor_radius, to_image


def sigma(x: float, source: Source) -> float:
    """The wake's width: it grows at the rate of the ambient and the wake's own turbulence, added in quadrature."""
    first_sigma, _, scale, alpha, beta, at_rotor = source
    along = alpha + beta * x
    root = math.sqrt(along**2 + 1)
    rise = beta * x * (along + alpha) / (root + at_rotor)  # root - at_rotor, in a form that does not cancel.
    return first_sigma + scale * (rise - math.log((root + 1) * alpha / ((at_rotor + 1) * along)))


def deficit(pair: Pair, source: Source) -> float:
    x, y, rotor_radius, to_image = pair
    narrowness = 1 / sigma(x, source) ** 2
    direct, mirrored = disc_means(y, to_image, rotor_radius, narrowness)
    shape = math.sqrt(direct**2 + mirrored**2)
    thrust = min(source[1] * narrowness, 1.0)
    return thrust / (1 + math.sqrt(1 - thrust)) * shape


def wake_radius(pair: Pair, source: Source) -> float:
    return 2 * sigma(pair[0], source)


def reach(source: Source) -> tuple[float, float]:
    """The wake widens ever more slowly, so a cone that touches it at one distance holds all of it."""
    _, _, scale, alpha, beta, _ = source
    slope = scale * beta * math.sqrt(1 + 1 / (alpha + beta * TANGENT_AT) ** 2)
    return REACH_SIGMAS * (sigma(TANGENT_AT, source) - slope * TANGENT_AT) + 0.5, REACH_SIGMAS * slope


@attrs.frozen
class TurbOPark:
    """Long Gaussian wakes, fitted to whole offshore farms and clusters."""

    name = "turbopark"
    superposition = "squared"
    a: float = parameter(0.04, "growth of the wake's sigma for each unit of turbulence", low=0.001, high=1)
    ceps: float = parameter(0.25, "the wake's first sigma over the root of beta", low=0.1, high=1)

    def functions(self) -> WakeFunctions:
        a, ceps = self.a, self.ceps

        def source(ct: float, turbulence: float, ambient: float) -> Source:
            root_ct, ambient = math.sqrt(max(ct, 1e-8)), max(ambient, 1e-6)
            first_sigma = ceps * math.sqrt(0.5 + 0.5 / max(math.sqrt(1 - min(ct, 1.0)), LEAST_ROOT))
            alpha = NEAR * ambient
            return first_sigma, ct / 8, a / DECAY * root_ct, alpha, DECAY * ambient / root_ct, math.sqrt(1 + alpha**2)

        def ceiling(x: float, y: float, ct: float, turbulence: float) -> float:
            return math.sqrt(2) * deficit_ceiling(max(y - 0.5, 0.0), ct, a * turbulence * x + ceps)

        by_pair = PairFunctions(
            pair=pair, deficit=deficit, wake_radius=wake_radius, ceiling=ceiling, mirrored=True, of_target_wind=True
        )
        return WakeFunctions.of_pairs(by_pair, source=source, reach=reach)


@hookimpl
def wfo_wake() -> type[WakeModel]:
    return TurbOPark
