"""The 740 MW plant's energy by PyWake, foxes, FLORIS and wfo, each on one thread and with one point on each rotor.

All four have the Jensen wake of the plant's published energy, and must agree on it. Their Gaussian wakes with added
turbulence are alike in the work that they take, but foxes' and FLORIS's are not the same model.
"""

import contextlib
import io
import warnings

import attrs
import numexpr
import numpy as np
import pandas as pd

import wfo
from benchmarks.harness import Scorecard, side_by_side
from benchmarks.plants import plant_740
from peers import REFERENCE_MODELS, pywake_power

ROUNDS = {"PyWake": 5, "foxes": 1, "FLORIS": 1}  # After a first call of each, which is not timed.


def by_foxes(case, is_jensen):
    import foxes
    import foxes.variables as v

    turbine, rose, book, farm = case.turbine, case.rose(), foxes.ModelBook(), foxes.WindFarm()
    # foxes stops a turbine outside its table, and the plant's published energy holds the ends.
    speeds = np.union1d(turbine.speed_m_s, [0, 40])
    curves = {"ws": speeds, "P": turbine.power_at(speeds), "ct": np.interp(speeds, turbine.speed_m_s, turbine.ct)}
    sizes = {"D": turbine.diameter_m, "H": turbine.hub_height_m}
    book.turbine_types["ours"] = foxes.models.turbine_types.PCtFile(pd.DataFrame(curves), **sizes)
    wakes = foxes.models.wake_models
    book.wake_models["jensen"] = wakes.wind.JensenWake("ws_quadratic_amb", k=0.05, induction="Betz")
    book.wake_models["gaussian"] = wakes.wind.Bastankhah2014("ws_linear", k_1=0.3837, k_0=0.003678, induction="Betz")
    book.wake_models["added"] = wakes.ti.CrespoHernandezTIWake("ti_max", k_1=0.3837, k_0=0.003678, induction="Betz")
    for place in case.layout:
        farm.add_turbine(foxes.Turbine(place, ["ours"]), verbosity=0)
    winds = pd.DataFrame({v.WD: rose.direction_deg, v.WS: rose.speed_m_s, v.TI: rose.turbulence})
    states = foxes.input.states.StatesTable(winds, [v.WD, v.WS, v.TI, v.RHO], fixed_vars={v.RHO: 1.225})
    chosen = ["jensen"] if is_jensen else ["gaussian", "added"]
    algorithm = foxes.algorithms.Downwind(farm, states, chosen, partial_wakes="centre", mbook=book, verbosity=0)

    def power_mw():
        with contextlib.redirect_stdout(io.StringIO()), foxes.Engine.new("single", verbosity=0):
            return float(rose.weight @ algorithm.calc_farm()[v.P].to_numpy().sum(axis=1)) / 1000

    return power_mw


def by_floris(case, is_jensen):
    from floris import FlorisModel

    turbine, rose, settings = case.turbine, case.rose(), FlorisModel("defaults").core.as_dict()
    speeds = np.union1d(turbine.speed_m_s, [0, 40])
    own = FlorisModel("defaults").core.farm.turbine_definitions[0]
    own |= {"turbine_type": "ours", "rotor_diameter": turbine.diameter_m, "hub_height": turbine.hub_height_m}
    own["power_thrust_table"] |= {
        "wind_speed": speeds.tolist(),
        "power": turbine.power_at(speeds).tolist(),
        "thrust_coefficient": np.interp(speeds, turbine.speed_m_s, turbine.ct).tolist(),
    }
    settings["farm"]["turbine_type"], settings["solver"]["turbine_grid_points"] = [own], 1
    settings["flow_field"] |= {"wind_shear": 0.0, "reference_wind_height": turbine.hub_height_m}
    extras = ("enable_secondary_steering", "enable_yaw_added_recovery", "enable_transverse_velocities")
    settings["wake"] |= dict.fromkeys(extras, False)
    settings["wake"]["model_strings"]["deflection_model"] = "none"
    if is_jensen:
        settings["wake"]["model_strings"] |= {"velocity_model": "jensen", "turbulence_model": "none"}
        settings["wake"]["wake_velocity_parameters"]["jensen"] = {"we": 0.05}
    model, (x, y) = FlorisModel(settings), (case.layout - case.layout.mean(axis=0)).T
    winds = {"wind_directions": rose.direction_deg, "wind_speeds": rose.speed_m_s}
    model.set(layout_x=x, layout_y=y, **winds, turbulence_intensities=rose.turbulence)

    def power_mw():
        model.run()
        return float(rose.weight @ model.get_farm_power()) / 1e6

    return power_mw


def compare(card, case, is_jensen):
    name, models = ("Jensen at the hub", REFERENCE_MODELS) if is_jensen else ("Gaussian", {"wake": "gaussian"})
    pywake, layouts = pywake_power(case, wake="reference" if is_jensen else "gaussian"), case.layout[None].repeat(30, 0)
    tools = {
        "PyWake": lambda: pywake(case.layout),
        "foxes": by_foxes(case, is_jensen),
        "FLORIS": by_floris(case, is_jensen),
    }
    ours_mw = wfo.evaluate(case, threads=1, **models).power_mw[0]

    def ours():
        return wfo.evaluate(case, layouts, threads=1, **models).aep_gwh

    for tool, power_mw in tools.items():
        found = []
        theirs_s, _, ratio = side_by_side(lambda own=power_mw, found=found: found.append(own()), ours, ROUNDS[tool])
        ratio *= len(layouts)
        if is_jensen:
            np.testing.assert_allclose(found[0], ours_mw, rtol=1e-3)
        card.add(
            f"{name}: wfo against {tool}", f"{ratio:,.0f}x ({theirs_s:.2f} s; energy {found[0] / ours_mw - 1:+.3%})"
        )


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    numexpr.set_num_threads(1)
    scorecard, plant = (
        Scorecard("py-wake", "foxes", "floris"),
        attrs.evolve(plant_740(), plugins={"cable": "network"}, settings={}),
    )
    for has_jensen in (True, False):
        compare(scorecard, plant, has_jensen)
    scorecard.close()
