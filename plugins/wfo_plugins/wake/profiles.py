"""Formulas that the Gaussian wakes share. *Narrowness* is 1 / sigma^2."""

from __future__ import annotations

import math

from wfo.plugin import choose

SERIES_TERMS = 20
FAINTEST_EXPONENT = 29.0  # The kernel's exp is not accurate below exp(-29), so the profile counts as 0 there.


def disc_mean(y: float, rotor_radius: float, narrowness: float) -> float:
    """The mean of exp(-r^2 narrowness / 2) over a disc whose centre is `y` off: the series of Marcum's Q function."""
    offset, disc = min(0.5 * y**2 * narrowness, FAINTEST_EXPONENT), 0.5 * rotor_radius**2 * narrowness
    mean = offset_sum = offset_term = disc_term = 1 + 0 * disc
    for order in range(1, SERIES_TERMS):
        offset_term *= offset * (1 / order)
        offset_sum += offset_term
        disc_term *= disc * (1 / (order + 1))
        mean += disc_term * offset_sum
    return choose(offset + disc < FAINTEST_EXPONENT, math.exp(-offset - disc) * mean, 0.0)


def deficit_ceiling(y: float, ct: float, least_sigma: float) -> float:
    """An upper bound on the deficit at `y` from the axis, for any Gaussian wake of at most `ct` and `least_sigma` up.

    With t = Ct / 8 sigma^2, 1 - sqrt(1 - t) is at most t (1 + t) / 2; and over all sigma, neither
    term times the profile exceeds its value on the axis of a wake with sigma^2 = e y^2 / 4.
    """
    thrust = 0.125 * ct / max(least_sigma**2, math.e / 4 * y**2)
    return 0.5 * thrust * (1 + thrust)
