"""Checks that input values make physical sense. Impossible ones are refused, and unlikely ones give a warning."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from wfo.base import quantities
from wfo.base.errors import InputError, warn
from wfo.case.case import Case
from wfo.case.turbine import BETZ_LIMIT, Turbine

SAME_SIZE = 0.03  # Two diameters, heights or ratings count as the same if they differ by at most this share.
# A table with fewer wind states is taken as chosen test conditions, whose mean speed may be as extreme as the user
# likes.
STATES_OF_A_CLIMATE = 20


def check_air_density(density: float | None, label: str) -> None:
    if density is not None:
        quantities.within(density, f"{label} (in kg/m3)", 0.6, 1.6)
        if not 0.85 <= density <= 1.4:
            warn(f"{label} is {density:g} kg/m3, which hardly any site has; 1.225 is usual at sea level.")


def check_turbine(turbine: Turbine, stated_sizes: Mapping[str, float]) -> None:
    coefficient, hub = turbine.peak_power_coefficient, turbine.hub_height_m
    claim = (
        f"{turbine.name}: {turbine.rating_kw:g} kW from a {turbine.diameter_m:g} m rotor means a power "
        f"coefficient of {coefficient:.2g}"
    )
    if not 0.005 < coefficient < 20:
        raise InputError(f"{claim}. Check the power's unit (W, kW or MW) and the diameter.")
    if not 0.2 < coefficient < 1.1 * BETZ_LIMIT:
        warn(f"{claim}; about 0.45 is usual. Check the diameter.")
    if hub is not None and not turbine.diameter_m / 2 < hub <= 300:
        why = "is higher than any tower" if hub > 300 else f"puts a {turbine.diameter_m:g} m rotor into the ground"
        warn(f"{turbine.name}: a hub height of {hub:g} m {why}. Check it and its unit.")
    if (cut_out := turbine.speed_m_s[turbine.power_kw > 0][-1]) < 16 and not turbine.holds_ends:
        warn(f"{turbine.name}: its curve ends at {cut_out:g} m/s, so it gives no power in any stronger wind.")
    if (strongest := turbine.ct.max()) < 0.3:
        warn(f"{turbine.name}: its Ct is at most {strongest:.2g}, so it casts next to no wake; about 0.8 is usual.")
    own = {"rotor diameter": turbine.diameter_m, "hub height": hub, "rating": turbine.rating_kw}
    for name, stated in stated_sizes.items():
        if own[name] is None or abs(stated / own[name] - 1) > SAME_SIZE:
            unit, used = "kW" if name == "rating" else "m", "none" if own[name] is None else f"{own[name]:g}"
            warn(f"The layout gives a {name} of {stated:g} {unit}, which is not used: {turbine.name} has {used}.")


def check_profile(height_m: float, shear: float | None, hub_m: float | None) -> None:
    if not 1 <= height_m <= 1000:
        raise InputError(
            f"The wind's height is {height_m:g} m, which cannot be. Give the right one with --wind-height."
        )
    if height_m > 350:
        warn(f"The wind's height is {height_m:g} m, above any mast. If that is an altitude, give --wind-height.")
    if shear is None or hub_m is None:
        return
    if not -1 <= shear <= 1:
        raise InputError(f"The wind file's shear is {shear:.2f}, which cannot be. Give the right one with --shear.")
    if not -0.05 <= shear <= 0.45:
        warn(f"A shear of {shear:.2f} is unlikely: about 0.1 is usual at sea and 0.2 on land. Set it with --shear.")
    if not 1 / 3 <= hub_m / height_m <= 3:
        warn(f"The wind is brought from {height_m:g} m to {hub_m:g} m, further than a power law can be trusted.")


def check_climate(case: Case) -> None:
    wind, turbulence = case.wind, case.mean_turbulence
    if (wind.speed_m_s is None or len(wind.weight) >= STATES_OF_A_CLIMATE) and not 3 <= wind.mean_speed_m_s <= 14:
        hint = "Are its speeds in km/h, knots or mph?" if wind.mean_speed_m_s > 14 else "Check its sensor and unit."
        warn(f"A mean wind speed of {wind.mean_speed_m_s:.1f} m/s is unlikely for a wind farm. {hint}")
    if not 0.02 <= turbulence <= 0.35:
        warn(f"A turbulence intensity of {turbulence:.3g} is unlikely: 0.05 to 0.2 is usual. Check its unit.")
    if wind.weibull_k is not None and (odd := (wind.weight > 0) & (np.abs(wind.weibull_k - 3) > 2)).any():
        warn(f"A Weibull k of {wind.weibull_k[odd][0]:g} is unlikely: about 2 is usual. Are A and k swapped?")
    if wind.is_spread and wind.sector_deg is None:
        sectors = wind.sector_layout
        if sectors.width_deg is None:
            warn("The wind's directions are not evenly spaced, so each sector is taken to reach half way to the next.")
        elif missing := round(360 / sectors.width_deg) - len(sectors.centre):
            warn(
                f"{missing} of the wind's sectors of {sectors.width_deg:g} degrees are not listed, so they get no wind."
            )
