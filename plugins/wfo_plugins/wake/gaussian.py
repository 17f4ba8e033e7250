"""The Gaussian wake of Bastankhah & Porté-Agel (2014), grown as in Niayifar & Porté-Agel (2016).

Added turbulence follows Crespo & Hernández (1996), with the exponent that Niayifar prints.
"""

from __future__ import annotations

import math

import attrs

from wfo.plugin import Source, WakeFunctions, WakeModel, hookimpl, parameter, rotor_overlap

REACH_SIGMAS = 4.5  # Beyond this lies 7e-6 of a wake's deficit.
LEAST_ROOT = math.sqrt(1 - 0.899)
SERIES_TERMS = 16


def deficit_at_hub(x: float, y: float, source: Source) -> float:
    growth, first_sigma, thrust, _ = source
    narrowness = 1 / (growth * x + first_sigma) ** 2
    return (1 - math.sqrt(max(1 - thrust * narrowness, 0.0))) * math.exp(-0.5 * y**2 * narrowness)


def deficit_over_rotor(x: float, y: float, source: Source) -> float:
    """The Gaussian's mean over an offset disc, as the series of Marcum's Q function."""
    growth, first_sigma, thrust, _ = source
    narrowness = 1 / (growth * x + first_sigma) ** 2
    offset, disc = min(0.5 * y**2 * narrowness, 25.0), 0.125 * narrowness
    mean = offset_sum = offset_term = disc_term = 1 + 0 * disc
    for order in range(1, SERIES_TERMS):
        offset_term *= offset * (1 / order)
        offset_sum += offset_term
        disc_term *= disc * (1 / (order + 1))
        mean += disc_term * offset_sum
    return (1 - math.sqrt(max(1 - thrust * narrowness, 0.0))) * math.exp(-offset - disc) * mean


def reach_at_hub(source: Source) -> tuple[float, float]:
    return REACH_SIGMAS * source[1], REACH_SIGMAS * source[0]


def reach_over_rotor(source: Source) -> tuple[float, float]:
    return REACH_SIGMAS * source[1] + 0.5, REACH_SIGMAS * source[0]


def added_turbulence(x: float, y: float, source: Source) -> float:
    growth, first_sigma, _, strength = source
    return strength * math.pow(x, -0.32) * rotor_overlap(y, 2 * (growth * x + first_sigma))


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

        def source(ct: float, turbulence: float, ambient: float) -> Source:
            root = math.sqrt(1 - min(ct, 1.0))
            induction = (1 - root) / 2
            beta = 0.5 + 0.5 / max(root, LEAST_ROOT)
            return k_b * turbulence + k_a, ceps * math.sqrt(beta), ct / 8, 0.73 * induction**0.8325 * ambient**0.0325

        at_hub = self.rotor == "centre"
        return WakeFunctions(
            source=source,
            deficit=deficit_at_hub if at_hub else deficit_over_rotor,
            reach=reach_at_hub if at_hub else reach_over_rotor,
            added_turbulence=added_turbulence,
            turbulence_reach=turbulence_reach,
        )


@hookimpl
def wfo_wake() -> type[WakeModel]:
    return Gaussian
