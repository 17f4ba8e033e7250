"""A turbine file of FLORIS 4."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from wfo.plugin import AIR_DENSITY, Array, Draft, Node, Reader, Turbine, hookimpl, read_yaml, warn, yaml_keys

# FLORIS's operation models that simply follow the power and thrust table, given no yaw and no power set point.
PLAIN_MODELS = ("simple", "cosine-loss", "simple-derating", "mixed", "awc")
TILT_STEP_M_S = 0.1


class Floris:
    """A FLORIS turbine's YAML, with power in kW."""

    name = "floris"

    def recognises(self, path: Path) -> bool:
        return "power_thrust_table" in yaml_keys(path)

    def read(self, path: Path, role: str, given: Draft) -> Draft:
        root = read_yaml(path)
        table = root["power_thrust_table"]
        if root.value.get("multi_dimensional_cp_ct"):
            raise root["multi_dimensional_cp_ct"].fault(
                "is set, but wfo does not model curves that vary with waves or turbulence"
            )
        if "thrust" in table and "thrust_coefficient" not in table:
            raise table.fault(
                "is that of FLORIS 3, whose 'power' is a coefficient. Convert it with FLORIS's convert_turbine_v3_to_v4"
            )
        if (model := root.value.get("operation_model", "cosine-loss")) == "peak-shaving":
            raise root["operation_model"].fault(
                "is peak-shaving, but wfo does not model curves that vary with turbulence. Write the shaved "
                "curves into the table, and set it to simple"
            )
        if model not in PLAIN_MODELS:
            warn(f"{path}: its operation_model, {model}, is not used; the power and thrust table is.")
        speeds, power_kw, ct = table.columns("wind_speed", "power", "thrust_coefficient").T
        if root.value.get("correct_cp_ct_for_tilt") and model in ("cosine-loss", "mixed"):
            speeds, power_kw, ct = _tilted(root, speeds, power_kw, ct)
        turbine = Turbine(
            name=str(root.value.get("turbine_type", path.name)),
            speed_m_s=speeds,
            power_kw=power_kw,
            ct=ct,
            diameter_m=root["rotor_diameter"].number(),
            hub_height_m=root["hub_height"].number(),
            air_density=table["ref_air_density"].number() if "ref_air_density" in table else AIR_DENSITY,
        )
        if given.air_density is None and turbine.air_density != AIR_DENSITY:
            warn(
                f"{path}: its curves for {turbine.air_density:g} kg/m3 are corrected to {AIR_DENSITY}, as FLORIS does. "
                "Give the site's own density with --air-density."
            )
            turbine = turbine.at_density(AIR_DENSITY)
        return Draft(turbine=turbine)


def _tilted(root: Node, speeds: Array, power_kw: Array, ct: Array) -> tuple[Array, Array, Array]:
    """Correct the speeds, power and Ct for the tilt of a floating turbine, whose leaning rotor meets less wind."""
    table, last = root["power_thrust_table"], speeds[power_kw > 0].max(initial=0)
    fine = np.union1d(speeds, np.arange(speeds[0], last, TILT_STEP_M_S).round(6))
    tilt = np.interp(fine, *root["floating_tilt_table"].columns("wind_speed", "tilt").T)
    facing = np.cos(np.radians(tilt)) / np.cos(np.radians(table["ref_tilt"].number()))
    felt = fine * facing ** (table["cosine_loss_exponent_tilt"].number() / 3)
    felt = np.where(fine <= last, np.minimum(felt, last), fine)
    return fine, np.interp(felt, speeds, power_kw, 0, 0), np.interp(fine, speeds, ct) * facing


@hookimpl
def wfo_reader() -> type[Reader]:
    return Floris
