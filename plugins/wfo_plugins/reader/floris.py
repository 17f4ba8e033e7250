"""A turbine file of FLORIS 4."""

from __future__ import annotations

from pathlib import Path

from wfo.plugin import Draft, Turbine, hookimpl, read_yaml, yaml_keys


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
        speeds, power_kw, ct = table.columns("wind_speed", "power", "thrust_coefficient").T
        turbine = Turbine(
            name=str(root.value.get("turbine_type", path.name)),
            speed_m_s=speeds,
            power_kw=power_kw,
            ct=ct,
            diameter_m=root["rotor_diameter"].number(),
            hub_height_m=root["hub_height"].number(),
        )
        return Draft(turbine=turbine)


@hookimpl
def wfo_reader() -> type:
    return Floris
