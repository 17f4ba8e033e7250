"""iea37-64: wfo for 30 s against TOPFARM's SLSQP and FLORIS's random search for ten times as long.

PyWake's IEA37 model scores all three. An argument gives other seconds for wfo.
"""

import contextlib
import sys
import tempfile
import time
import warnings

import numpy as np
from scipy.spatial.distance import pdist

import wfo
from benchmarks.harness import Scorecard
from peers import pywake_model, pywake_power

CASE = wfo.load_case("iea37-64")
RADIUS_M, SPACING_M = 3000, 260
LENIENCE_M = 0.1  # For the rivals only.


class OutOfTime(Exception):
    pass


def topfarm(seconds):
    """Exact gradients, from the example layout and then from random ones. The best feasible iterate counts."""
    from py_wake.utils.gradients import autograd
    from topfarm import TopFarmProblem
    from topfarm.constraint_components.boundary import CircleBoundaryConstraint
    from topfarm.constraint_components.spacing import SpacingConstraint
    from topfarm.cost_models.cost_model_wrappers import CostModelComponent
    from topfarm.easy_drivers import EasyScipyOptimizeDriver
    from topfarm.plotting import NoPlot

    model, states = pywake_model(CASE, wake="iea37")
    deadline, rng, start, seen = time.monotonic() + seconds, np.random.default_rng(1), CASE.layout, []

    def energy(x, y):
        if time.monotonic() > deadline:
            raise OutOfTime
        # SLSQP's iterates stray outside, so each also counts as pulled back to the circle.
        gwh = model.aep(x, y, **states)
        layout = np.column_stack([x, y]) / np.maximum(np.hypot(x, y) / RADIUS_M, 1)[:, None]
        if pdist(layout).min() >= SPACING_M - LENIENCE_M:
            seen.append((model.aep(*layout.T, **states), layout))
        return gwh

    def gradient(x, y):
        return model.aep_gradients(autograd, ["x", "y"], x=x, y=y, **states)

    with contextlib.suppress(OutOfTime):
        while True:
            TopFarmProblem(
                {"x": start[:, 0], "y": start[:, 1]},
                CostModelComponent(["x", "y"], 64, energy, gradient, output_keys=[("AEP", 0)], maximize=True),
                driver=EasyScipyOptimizeDriver("SLSQP", maxiter=400, tol=1e-6, disp=False),
                constraints=[CircleBoundaryConstraint([0, 0], RADIUS_M), SpacingConstraint(SPACING_M)],
                plot_comp=NoPlot(),
                expected_cost=1e-4,
            ).optimize()
            points = RADIUS_M * np.sqrt(rng.random(64)) * np.exp(2j * np.pi * rng.random(64))
            start = np.column_stack([points.real, points.imag])
    return max(seen, key=lambda entry: entry[0])[1]


def floris(seconds):
    """Its Gaussian wake, set as close to the IEA37 model as it goes, on both cores."""
    from floris import FlorisModel, WindRose
    from floris.optimization.layout_optimization.layout_optimization_random_search import LayoutOptimizationRandomSearch

    settings, rose, speeds = FlorisModel.get_defaults(), CASE.rose(), np.linspace(0, 25, 251)
    settings["solver"]["turbine_grid_points"] = 1
    settings["wake"] |= dict.fromkeys(
        ("enable_secondary_steering", "enable_yaw_added_recovery", "enable_transverse_velocities"), False
    )
    settings["wake"]["model_strings"] |= {"deflection_model": "none", "turbulence_model": "none"}
    table = {"wind_speed": speeds, "power": CASE.turbine.power_at(speeds), "thrust_coefficient": np.full(251, 8 / 9)}
    table |= {"ref_air_density": 1.225, "ref_tilt": 0.0, "cosine_loss_exponent_yaw": 2, "cosine_loss_exponent_tilt": 2}
    settings["farm"]["turbine_type"] = [
        {"turbine_type": "iea37", "hub_height": 110.0, "rotor_diameter": 130.0, "TSR": 8.0, "power_thrust_table": table}
    ]
    model = FlorisModel(settings)
    wind = WindRose(rose.direction_deg, np.array([9.8]), ti_table=0.075, freq_table=rose.weight[:, None])
    model.set(layout_x=0.9999 * CASE.layout[:, 0], layout_y=0.9999 * CASE.layout[:, 1], wind_data=wind, wind_shear=0.0)
    circle = [(RADIUS_M * np.cos(angle), RADIUS_M * np.sin(angle)) for angle in np.linspace(0, 2 * np.pi, 361)]
    search = LayoutOptimizationRandomSearch(
        model,
        circle,
        min_dist=SPACING_M,
        n_individuals=2,
        max_workers=2,
        seconds_per_iteration=seconds / 10,
        total_optimization_seconds=seconds,
        use_dist_based_init=False,
        random_seed=1,
    )
    return np.column_stack(search.optimize()[1:])


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    ours_seconds, power = float(sys.argv[1]) if sys.argv[1:] else 30.0, pywake_power(CASE, wake="iea37")
    card = Scorecard("py-wake", "topfarm", "floris")
    ours = 8760 * power(wfo.optimize(CASE, time=ours_seconds, objective="power").layout)
    card.add(f"wfo, {ours_seconds:g} s", f"{ours:,.0f} MWh")
    for name, rival in (("TOPFARM's SLSQP", topfarm), ("FLORIS's random search", floris)):
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder), contextlib.redirect_stdout(sys.stderr):
            theirs = 8760 * power(rival(10 * ours_seconds))
        card.add(f"{name}, {10 * ours_seconds:g} s", f"{theirs:,.0f} MWh", "below wfo", theirs < ours)
    card.close()
