"""The super-Gaussian wake of Blondel & Cathelain (2020): flat-topped near the rotor, and rounder further on.

Added turbulence follows Crespo & Hernández (1996) as PyWake's `CrespoHernandez` has it, with their
own negative exponent and Madsen's polynomial for the induction.
"""

from __future__ import annotations

import math

from wfo.plugin import Pair, PairFunctions, Source, WakeFunctions, WakeModel, hookimpl, rotor_overlap

LEAST_ROOT = math.sqrt(1 - 0.999)  # Beta has no bound as Ct nears 1, so Ct is capped at 0.999 there.


def source(ct: float, turbulence: float, ambient: float) -> Source:
    """The growth of sigma, its value at the rotor, Ct, and the added turbulence at one diameter."""
    beta = 0.5 + 0.5 / max(math.sqrt(1 - min(ct, 1.0)), LEAST_ROOT)
    induction = ct * (0.246 + ct * (0.0586 + ct * 0.0883))
    strength = 0.73 * induction**0.8325 * max(ambient, 1e-3) ** -0.0325
    return 0.17 * turbulence + 0.005, 0.2 * math.sqrt(beta), ct, strength


def pair(x: float, y: float, rotor_radius: float, to_image: float) -> Pair:
    """The geometry, and the factors of the deficit that depend only on the profile's order at this distance."""
    order = 3.11 * math.exp(-0.68 * x) + 2.41
    z = 2 / order
    # order / (16 Gamma(z)) is 1 / (8 Gamma(1 + z)), and this polynomial fits it to 1e-7 for every order.
    inverse_gamma = 0.999773969 + z * (
        0.579608104 + z * (-0.665991963 + z * (-0.020732742 + z * (0.145178338 + z * (-0.037854491))))
    )
    return x, y, rotor_radius, math.pow(x, -0.32), 2 * z, 2 ** (z - 1), inverse_gamma / 8, y**order


def deficit(pair: Pair, source: Source) -> float:
    x, _, _, _, exponent, deepest, factor, y_to_order = pair
    growth, first_sigma, ct, _ = source
    sigma = growth * x + first_sigma
    thrust = min(factor * ct * sigma**-exponent, deepest**2)
    return thrust / (deepest + math.sqrt(max(deepest**2 - thrust, 0.0))) * math.exp(-0.5 * y_to_order / sigma**2)


def reach(source: Source) -> tuple[float, float]:
    """A cone outside which even the widest profile is below 1e-5 of its peak."""
    return 4 * source[1] + 0.2, 4 * source[0]


def wake_radius(pair: Pair, source: Source) -> float:
    return 2 * (source[0] * pair[0] + source[1])


def added_turbulence(pair: Pair, source: Source) -> float:
    return source[3] * pair[3] * rotor_overlap(pair[1], wake_radius(pair, source), pair[2])


def turbulence_reach(source: Source) -> tuple[float, float]:
    return 2 * source[1] + 0.5, 2 * source[0]


class SuperGaussian:
    """Wake with a flat top near the rotor, for closely spaced turbines."""

    name = "super-gaussian"

    def functions(self) -> WakeFunctions:
        by_pair = PairFunctions(pair=pair, deficit=deficit, added_turbulence=added_turbulence, wake_radius=wake_radius)
        return WakeFunctions.of_pairs(by_pair, source=source, reach=reach, turbulence_reach=turbulence_reach)


@hookimpl
def wfo_wake() -> type[WakeModel]:
    return SuperGaussian
