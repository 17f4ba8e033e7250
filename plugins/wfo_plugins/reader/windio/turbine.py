"""A windIO plant turbine, given by a power curve, a Cp curve, or only its rated power and speeds."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from wfo.plugin import AIR_DENSITY, Array, Node, Turbine
from wfo_plugins.reader.curves import without_standby

CP_STEP_M_S = 0.1


def read_turbine(node: Node) -> Turbine:
    performance, diameter = node["performance"], node["rotor_diameter"].number()
    identity: dict[str, Any] = {
        "name": str(node.value.get("name", node.path.name)),
        "diameter_m": diameter,
        "hub_height_m": node["hub_height"].number(),
    }
    ct = _curve(performance, "Ct")

    def stated(key: str, otherwise: float) -> float:
        return performance[key].number() if key in performance else otherwise

    if "power_curve" in performance:
        known, values = _curve(performance, "power")
        speeds = np.union1d(known, ct[0])
    elif "Cp_curve" in performance:
        known, values = _curve(performance, "Cp")
        speeds = np.union1d(np.union1d(known, ct[0]), np.arange(known[0], min(known[-1], 150), CP_STEP_M_S))
    else:
        cut_in, rated, cut_out = (performance[f"{key}_wind_speed"].number() for key in ("cutin", "rated", "cutout"))
        return Turbine.from_rating(performance["rated_power"].number() / 1000, cut_in, rated, cut_out, ct, **identity)
    speeds = np.unique(
        np.clip(
            speeds, max(known[0], stated("cutin_wind_speed", 0)), min(known[-1], stated("cutout_wind_speed", math.inf))
        )
    )
    power_w = np.interp(speeds, known, values)
    if "power_curve" not in performance:
        in_wind = math.pi * diameter**2 / 8 * stated("generator_efficiency", 1)
        # Above rated speed, interpolating Cp linearly would overshoot in power, so the power is capped at the larger of
        # the two neighbouring rows.
        at_rows = values * known**3 * in_wind
        row = np.clip(np.searchsorted(known, speeds), 1, len(known) - 1)
        power_w = np.minimum(power_w * speeds**3 * in_wind, np.maximum(at_rows[row - 1], at_rows[row]))
        power_w = np.minimum(power_w * AIR_DENSITY, stated("rated_power", math.inf))
    power_kw = without_standby(speeds, power_w, node.path) / 1000
    return Turbine(speed_m_s=speeds, power_kw=power_kw, ct=np.interp(speeds, *ct), **identity)


def _curve(performance: Node, name: str) -> tuple[Array, Array]:
    node = performance[f"{name}_curve"]
    speeds, values = node.columns(f"{name}_wind_speeds", f"{name}_values").T
    if (np.diff(speeds) <= 0).any():
        raise node.fault("must have wind speeds that rise")
    return speeds, values
