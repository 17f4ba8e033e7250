"""Formulas that the Gaussian wakes share. *Narrowness* is 1 / sigma^2."""

from __future__ import annotations

import math

import numpy as np

from wfo.plugin import choose

SERIES_TERMS = 20
FAINTEST_EXPONENT = 29.0  # The kernel's exp is not accurate below exp(-29), so the profile counts as 0 there.
# The factors of `disc_means`, from the last term to the first. A power of SCALE keeps each within float32's range.
SCALE = 16.0
FACTORS = np.array(
    [(1 / math.factorial(j + 1), SCALE**j / math.factorial(j)) for j in reversed(range(SERIES_TERMS))], np.float32
)


def disc_mean(y: float, rotor_radius: float, narrowness: float) -> float:
    """The mean of exp(-r^2 narrowness / 2) over a disc whose centre is `y` off."""
    return disc_means(y, y, rotor_radius, narrowness)[0]


def disc_means(y: float, other_y: float, rotor_radius: float, narrowness: float) -> tuple[float, float]:
    """`disc_mean` for two distances at once, which share half the work.

    With u = y^2 narrowness / 2 and v the same for the radius, it is exp(-u - v) times the sum over j of (u v)^j / j!
    times the sum over k >= j of v^(k - j) / (k + 1)!. That is the series of Marcum's Q function, here by Horner's rule.
    """
    disc = 0.5 * rotor_radius**2 * narrowness
    first, second = (
        min(0.5 * y**2 * narrowness, FAINTEST_EXPONENT),
        min(0.5 * other_y**2 * narrowness, FAINTEST_EXPONENT),
    )
    first_step, second_step = first * disc * (1 / SCALE), second * disc * (1 / SCALE)
    inner = first_sum = second_sum = 0 * disc
    for term in range(SERIES_TERMS):
        inner = inner * disc + FACTORS[term, 0]
        first_sum = first_sum * first_step + inner * FACTORS[term, 1]
        second_sum = second_sum * second_step + inner * FACTORS[term, 1]
    return _faded(first_sum, first + disc), _faded(second_sum, second + disc)


def _faded(series: float, exponent: float) -> float:
    return choose(exponent < FAINTEST_EXPONENT, math.exp(-exponent) * series, 0.0)


def deficit_ceiling(y: float, ct: float, least_sigma: float) -> float:
    """An upper bound on the deficit at `y` from the axis, for any Gaussian wake of at most `ct` and `least_sigma` up.

    With t = Ct / 8 sigma^2, 1 - sqrt(1 - t) is at most t (1 + t) / 2; and over all sigma, neither
    term times the profile exceeds its value on the axis of a wake with sigma^2 = e y^2 / 4.
    """
    thrust = 0.125 * ct / max(least_sigma**2, math.e / 4 * y**2)
    return 0.5 * thrust * (1 + thrust)
