"""Hand a result to PyWake. With the same wake model, it gives the same power."""

from pathlib import Path

from py_wake.literature.gaussian_models import Niayifar_PorteAgel_2016
from py_wake.rotor_avg_models import RotorCenter
from py_wake.site import UniformSite
from py_wake.wind_turbines import WindTurbine
from py_wake.wind_turbines.power_ct_functions import PowerCtTabular

import wfo

case = wfo.load_case(Path(__file__).parent.parent / "small-site" / "case.toml")
result = wfo.optimize(case, objective="utility", generations=4)

turbine, rose, (x, y) = case.turbine, case.rose(), result.layout.T
speeds = turbine.speed_m_s
curves = PowerCtTabular(speeds, turbine.power_kw, "kW", turbine.ct, ws_cutin=speeds[0], ws_cutout=speeds[-1])
theirs = WindTurbine(turbine.name, turbine.diameter_m, turbine.hub_height_m, curves)
model = Niayifar_PorteAgel_2016(UniformSite(), theirs, rotorAvgModel=RotorCenter())

# The rose is a list of states, already at the hub and turned to the grid.
flow = model(x, y, wd=rose.direction_deg, ws=rose.speed_m_s, TI=rose.turbulence, time=True)
print(f"wfo    {result.chosen_figures['power_mw']:.4f} MW")
print(f"PyWake {flow.Power.sum('wt').values @ rose.weight / 1e6:.4f} MW")
