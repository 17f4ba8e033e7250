"""The default search on the IEA Wind reference plants. PyWake rescores energies, and shapely checks networks."""

import contextlib
import itertools
import resource
import statistics
import sys
import tempfile
import time
import warnings
from pathlib import Path

import attrs
import numpy as np
import shapely
from scipy.spatial.distance import pdist

import wfo
from benchmarks.harness import Scorecard, section_parser
from networks import assert_can_be_laid
from peers import REFERENCE_MODELS, REFERENCE_OPTIONS, pywake_model, pywake_power
from support import assert_sound, reference_data, write

SEEDS = (1, 2, 3)


def plant_740(**options):
    system = reference_data("iea-740", "ROWP_Irregular_System.yaml")
    return wfo.load_case(system, **REFERENCE_OPTIONS, min_spacing="2D", crs="EPSG:25831", **options)


def plant_2200():
    system = reference_data("iea-2200", "wind_energy_system.yaml")
    return wfo.load_case(system, **REFERENCE_OPTIONS, min_spacing="6D", turbines="33,33,34")


def searched(case, minutes, seed=1, **options):
    result = wfo.optimize(case, time=60 * minutes * OPTIONS.share, seed=seed, **options)
    assert_sound(result)
    for network in result.front.networks:
        assert_can_be_laid(network.links(), network.layout, case.site.substations, 7)
    return result


def gwh(case, layout, wake="reference"):
    return 8.76 * pywake_power(case, wake=wake)(layout)


def add_median(card, measure, values, target, digits=1, at_most=False):
    median, listed = statistics.median(values), ", ".join(f"{value:,.{digits}f}" for value in values)
    card.add(
        measure, f"{median:,.{digits}f} ({listed})", f"{target:,}", median <= target if at_most else median >= target
    )


def front(card):
    case = plant_740()
    fronts = [searched(case, 5, seed, **REFERENCE_MODELS).front for seed in SEEDS]
    for cable_km, target in ((134.9, 3440), (120, 3429.63)):
        energies = [gwh(case, one.layouts[one.cable_km <= cable_km][-1]) for one in fronts]
        add_median(card, f"740 MW, 5 min: GWh within {cable_km} km", energies, target)


def utility(card):
    folder = reference_data("iea-740")
    case = plant_740(cables=folder / "cables.csv", depth=folder / "depth.nc", foundations=folder / "foundations.csv")
    costs = []
    for seed in SEEDS:
        figures = (result := searched(case, 5, seed, objective="utility", **REFERENCE_MODELS)).chosen_figures
        built, energy = 740 * 4.06e6 + figures["foundations_eur"] + figures["cable_eur"], gwh(case, result.layout)
        costs.append((built * 0.0661 / (1 - 1.0661**-25) + 740 * 125_000) / energy / 1000)
        parts = f"{figures['cable_km']:.1f} km, {figures['cable_eur']:,.0f} and {figures['foundations_eur']:,.0f} EUR"
        card.add(f"seed {seed}: energy, cable, cables and foundations", f"{energy:,.1f} GWh, {parts}")
    add_median(card, "740 MW, 5 min, utility: EUR/MWh", costs, 104.7, 3, at_most=True)


def grid(card):
    case = plant_740(pattern="grid")
    energies = [gwh(case, searched(case, 1, seed, objective="power", **REFERENCE_MODELS).layout) for seed in SEEDS]
    add_median(card, "740 MW, 1 min, grid: GWh", energies, 3414)


def zones(card):
    case = plant_2200()
    found = searched(case, 10, utility="project").front
    best = np.where(found.extras["cable_eur"] < 101.05e6, found.power_mw, 0).argmax()
    layout, energy = found.layouts[best], gwh(case, found.layouts[best], "turbopark")
    assert [shapely.contains_xy(zone, *layout.T).sum() for zone in case.site.zones.polygons] == [33, 33, 34]
    figure = f"{energy:,.2f} with {found.extras['cable_eur'][best] / 1e6:.2f} MEUR, {found.cable_km[best]:.1f} km"
    card.add("2200 MW, 10 min: GWh with cables under 101.05 MEUR", figure, "10,491.31", energy > 10_491.31)
    cheapest = np.where(found.aep_gwh > 10_491.31, found.extras["cable_eur"], np.inf).min()
    card.add("the cheapest cables with the published energy", f"{cheapest / 1e6:.2f} MEUR")


def zones_power(card):
    result = searched(case := plant_2200(), 10, objective="power")
    energy, cables = gwh(case, result.layout, "turbopark"), result.chosen_figures["cable_eur"]
    figure = f"{energy:,.2f} with {cables / 1e6:.2f} MEUR"
    card.add("2200 MW, 10 min, power: GWh", figure, "10,491.31", energy > 10_491.31 and cables < 101.05e6)


def holding(card):
    """The gain over the published layout, by models that the search did not see."""
    case = plant_740()
    layouts = [case.layout, wfo.optimize(case, objective="power", generations=100, **REFERENCE_MODELS).layout]
    others = {
        "the search's model": (case, REFERENCE_MODELS),
        "at 3,600 directions": (attrs.evolve(case, directions=3600), REFERENCE_MODELS),
        **{wake: (case, {"wake": wake}) for wake in ("gaussian", "super-gaussian", "turbopark")},
    }
    for label, (scored, models) in others.items():
        published, ours = wfo.evaluate(scored, layouts, cable="mst", **models).aep_gwh
        card.add(f"740 MW, gain over the published layout: {label}", f"{ours / published - 1:+.2%}")


def thousand(card):
    with tempfile.TemporaryDirectory() as folder:
        lease = write(Path(folder), "lease.wkt", "POLYGON ((0 0, 26000 0, 28000 15000, 15000 24000, 0 20000, 0 0))")
        result = searched(wfo.load_case(boundary=lease, turbines=1000, min_spacing="3D"), 2)
    found, baseline = result.front, result.baseline
    better = ((found.power_mw > baseline.power_mw) & (found.cable_km < baseline.cable_km)).sum()
    card.add(
        "1,000 turbines, 2 min: layouts that beat the grid on both counts",
        f"{better} of {len(found)}",
        "30",
        better >= 30,
    )
    gigabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    card.add("peak memory so far", f"{gigabytes:.2f} GB", "2", gigabytes <= 2)


def gradient_descent(case, seconds):
    """TOPFARM's stochastic gradient descent, which made the published layout: from that, then from random ones."""
    from py_wake.utils.gradients import autograd
    from topfarm import TopFarmProblem
    from topfarm.constraint_components.boundary import XYBoundaryConstraint
    from topfarm.constraint_components.constraint_aggregation import DistanceConstraintAggregation
    from topfarm.cost_models.cost_model_wrappers import CostModelComponent
    from topfarm.easy_drivers import EasySGDDriver
    from topfarm.plotting import NoPlot

    # A top-hat wake at the hub has no slope across it, so the descents follow these two in turn.
    models = itertools.cycle([pywake_model(case, wake=wake)[0] for wake in ("reference-disc", "iea37")])
    rose, rng, site, found = case.rose(), np.random.default_rng(1), case.site, []
    deadline, start, turbines = time.process_time() + seconds, case.layout, case.turbines

    def gradient(x, y, **_):
        drawn = rng.choice(len(rose), 50, p=rose.weight / rose.weight.sum())
        sample = {"wd": rose.direction_deg[drawn], "ws": rose.speed_m_s[drawn], "time": True}
        return np.array(model.aep_gradients(autograd, ["x", "y"], x=x, y=y, **sample)) * 1e6

    while time.process_time() < deadline:
        model = next(models)
        corners = shapely.get_coordinates(site.boundary)[:-1]
        limits = DistanceConstraintAggregation(
            XYBoundaryConstraint(corners, "polygon"), turbines, site.min_spacing_m, model.windTurbines
        )
        cost = CostModelComponent(["x", "y"], turbines, lambda x, y, **_: 0.0, gradient, objective=True, maximize=True)
        driver = EasySGDDriver(
            maxiter=OPTIONS.iterations,
            learning_rate=case.turbine.diameter_m,
            gamma_min_factor=0.1,
            speedupSGD=True,
            sgd_thresh=0.02,
        )
        problem = TopFarmProblem(
            {"x": start[:, 0], "y": start[:, 1]},
            cost,
            constraints=limits,
            driver=driver,
            plot_comp=NoPlot(),
            expected_cost=1,
        )
        state = problem.optimize()[1]
        points = shapely.points(state["x"], state["y"])
        layout = shapely.get_coordinates(shapely.shortest_line(site.boundary, points))[::2]
        found += [gwh(case, layout)] * bool(pdist(layout).min() >= site.min_spacing_m - 0.1)
        scattered = rng.uniform(*np.reshape(site.boundary.bounds, (2, 2)), (20 * turbines, 2))
        start = scattered[shapely.contains_xy(site.boundary, *scattered.T)][:turbines]
    return found


def topfarm(card):
    """Its budget is in seconds of the processor, so that it loses nothing to other work."""
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder), contextlib.redirect_stdout(sys.stderr):
        theirs = gradient_descent(plant_740(), 3000 * OPTIONS.share)
    listed = ", ".join(f"{energy:,.1f}" for energy in theirs)
    card.add("740 MW, 50 min of TOPFARM: GWh", f"{max(theirs):,.1f} ({listed})", "below 3,440", max(theirs) < 3440)


SECTIONS = {
    section.__name__: section for section in (thousand, front, utility, grid, zones, zones_power, holding, topfarm)
}

if __name__ == "__main__":
    parser = section_parser(__doc__, SECTIONS)
    parser.add_argument("--share", type=float, default=1.0, help="spend this share of each budget")
    parser.add_argument("--iterations", type=int, default=1000, help="of each of TOPFARM's descents")
    OPTIONS = parser.parse_args()
    warnings.simplefilter("ignore")
    scorecard = Scorecard("py-wake")
    for name in OPTIONS.sections:
        SECTIONS[name](scorecard)
    scorecard.close()
