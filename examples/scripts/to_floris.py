"""Hand a result to FLORIS, for a second opinion from its own default wake model."""

from pathlib import Path

from floris import FlorisModel
from floris.turbine_library import build_cosine_loss_turbine_dict

import wfo

case = wfo.load_case(Path(__file__).parent.parent / "small-site" / "case.toml")
result = wfo.optimize(case, objective="utility", generations=4)

turbine, rose, (x, y) = case.turbine, case.rose(), result.layout.T
curves = {"wind_speed": turbine.speed_m_s, "power": turbine.power_kw, "thrust_coefficient": turbine.ct}
theirs = build_cosine_loss_turbine_dict(
    curves, turbine.name, hub_height=turbine.hub_height_m, rotor_diameter=turbine.diameter_m
)
model = FlorisModel("defaults")
model.set(
    layout_x=x - x.mean(),
    layout_y=y - y.mean(),
    turbine_type=[theirs],
    reference_wind_height=turbine.hub_height_m,
    wind_shear=0.0,  # The rose is already at the hub.
    wind_directions=rose.direction_deg,
    wind_speeds=rose.speed_m_s,
    turbulence_intensities=rose.turbulence,
)
model.run()
print(f"wfo    {result.chosen_figures['power_mw']:.4f} MW")
print(f"FLORIS {model.get_farm_power() @ rose.weight / 1e6:.4f} MW")
