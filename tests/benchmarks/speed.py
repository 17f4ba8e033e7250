"""Speed and memory, each as a ratio within one run. Arguments pick sections; the default is all."""

import functools
import gc
import os
import subprocess
import sys
import tempfile
import tracemalloc
import warnings

import attrs
import numpy as np

import wfo
from benchmarks.harness import PEAK_KB, Scorecard, seconds, side_by_side
from peers import REFERENCE_MODELS, REFERENCE_OPTIONS, pywake_power
from support import GENETIC, ROOT, WFO, reference_data
from wfo.registry.recipe_options import model_recipe, search_recipe
from wfo.runs.engine import Engine
from wfo.runs.job import Job
from wfo.scoring.evaluator import Evaluator
from wfo.scoring.flow.farm import Farm
from wfo.search.budget import Budget

CASE = wfo.load_case("horns-rev")
RNG = np.random.default_rng(0)
PYWAKE_SCRIPT = """
import numpy as np
from py_wake.examples.data.hornsrev1 import V80, Hornsrev1Site, wt_x, wt_y
from py_wake.literature.gaussian_models import Niayifar_PorteAgel_2016
from py_wake.rotor_avg_models import RotorCenter
model = Niayifar_PorteAgel_2016(Hornsrev1Site(ti=0.076), V80(), rotorAvgModel=RotorCenter())
assert abs(model.aep(wt_x, wt_y, wd=np.arange(0, 360, 3), ws=np.arange(4, 26)) / 680.641 - 1) < 1e-3
"""


def like(layout, count, jitter_m=100):
    return layout + RNG.uniform(-jitter_m, jitter_m, (count, *layout.shape))


def scoring(layouts, rose="search", threads=1, case=CASE, **models):
    return lambda: wfo.evaluate(case, layouts, rose, threads=threads, **models).power_mw


def against_pywake(card, name, case, wake, rose, target, rounds=7):
    count, few = (600, 3) if rose == "search" else (100 if case is CASE else 30, 1)
    layouts, models = like(case.layout, count), REFERENCE_MODELS if wake == "reference" else {"wake": wake}
    theirs, ours, scores = pywake_power(case, rose, wake), scoring(layouts, rose, case=case, **models), []
    slow, fast, ratio = side_by_side(lambda: scores.append([theirs(layout) for layout in layouts[:few]]), ours, rounds)
    np.testing.assert_allclose(ours()[:few], scores[0], rtol=1e-5)
    ratio *= count / few
    figure = f"{ratio:.0f}x ({1000 * fast / count:.3f} ms against {1000 * slow / few:.0f} ms)"
    card.add(f"{name}, {wake}, {rose} rose, against PyWake", figure, f"{target}x" * bool(target), ratio >= target)
    if case is not CASE and target:
        bare = Evaluator(case, model_recipe({}, {}, models), threads=1).turbine_power_kw
        for label, part in (("30 layouts", layouts), ("one layout", layouts[:1])):
            *_, kept = side_by_side(
                functools.partial(bare, part), scoring(part, rose, case=case, **models), rounds=5 + 60 // len(part)
            )
            least = 0.9 * (len(part) > 1)
            card.add(
                f"  the plain call's speed over the kernel's, {label}",
                f"{kept:.2f}",
                f"{least}" * bool(least),
                kept >= least,
            )


def kernel(card):
    for wake, targets in {"gaussian": (200, 250), "jensen": (100, 100), "iea37": (100, 100)}.items():
        for rose, target in zip(("search", "full"), targets, strict=True):
            against_pywake(card, "Horns Rev", CASE, wake, rose, target)


def plants(card):
    """These need the plants' own files; see `reference_data`."""
    small = wfo.load_case(reference_data("iea-740", "ROWP_Irregular_System.yaml"), **REFERENCE_OPTIONS)
    large = wfo.load_case(reference_data("iea-2200", "wind_energy_system.yaml"), **REFERENCE_OPTIONS)
    small, large = (attrs.evolve(case, plugins={"cable": "network"}, settings={}) for case in (small, large))
    for wake, target in {"gaussian": 180, "jensen": 150, "reference": 0, "super-gaussian": 0}.items():
        against_pywake(card, "740 MW", small, wake, "full", target, rounds=5 if target else 3)
    against_pywake(card, "740 MW", small, "turbopark", "full", 250, rounds=1)
    against_pywake(card, "2200 MW", large, "turbopark", "full", 250, rounds=1)


def neighbours(card):
    """Five farms of 100 turbines stand 2 km off the 740 MW plant's site."""
    path = reference_data("iea-740", "ROWP_Irregular_System.yaml")
    alone = attrs.evolve(wfo.load_case(path), plugins={}, settings={})
    low, high = np.reshape(alone.site.boundary.bounds, (2, 2))
    farm, step = 1000.0 * np.column_stack(np.divmod(np.arange(100), 10)) - 4500, (high - low) / 2 + 6500
    farms = [(low + high) / 2 + side * step + farm for side in ((-1, 0), (-1, -1), (0, -1), (1, 0), (0, 1))]
    beside = attrs.evolve(wfo.load_case(path, neighbours=farms), plugins={}, settings={})
    for algorithm, steps in (("anneal", 4), ("hybrid5", 10)):
        first, second = (
            functools.partial(stepper(algorithm, case, generations=100), steps) for case in (beside, alone)
        )
        *_, ratio = side_by_side(first, second, rounds=3)
        card.add(
            f"time for a step of {algorithm} with 500 neighbours over none", f"{ratio:.2f}", "at most 3", ratio <= 3
        )


def floris(card):
    from floris import FlorisModel

    model, rose, layouts = FlorisModel("defaults"), CASE.rose("search"), like(CASE.layout, 300)
    settings = model.core.as_dict()
    settings["solver"]["turbine_grid_points"] = 1
    settings["wake"] |= dict.fromkeys(
        ("enable_secondary_steering", "enable_yaw_added_recovery", "enable_transverse_velocities"), False
    )
    model = FlorisModel(settings)
    x, y = (layouts[0] * 126 / 80).T  # Its default turbine, at the same spacing in diameters.
    model.set(
        layout_x=x,
        layout_y=y,
        wind_directions=rose.direction_deg,
        wind_speeds=rose.speed_m_s,
        turbulence_intensities=rose.turbulence,
    )
    slow, _, ratio = side_by_side(model.run, scoring(layouts), rounds=3)
    card.add(
        "search rose, against FLORIS (its own Gaussian, one rotor point)",
        f"{300 * ratio:.0f}x (FLORIS: {1000 * slow:.0f} ms)",
    )


def shapes(card):
    steps = np.arange(80)
    row = np.outer(steps, [68.75, -188.88])
    packed = 201 * np.column_stack([steps % 9 + steps // 9 % 2 / 2, steps // 9 * np.sqrt(0.75)])
    for rose, count in (("search", 300), ("full", 30)):
        for name, layout in (("a row", row), ("a packed cluster", packed)):
            *_, ratio = side_by_side(scoring(like(layout, count, 1), rose), scoring(like(CASE.layout, count, 1), rose))
            card.add(f"time for {name} over the baseline's, {rose} rose", f"{ratio:.2f}", "at most 2", ratio <= 2)
    layouts = like(CASE.layout, 1200)
    *_, ratio = side_by_side(scoring(layouts), scoring(layouts, threads=2), rounds=15)
    card.add("two threads against one", f"{ratio:.2f}x", "1.8x", ratio >= 1.8)
    large = 560.0 * np.column_stack(np.divmod(np.arange(800), 28))
    *_, ratio = side_by_side(scoring(like(large, 10)), scoring(like(CASE.layout, 300)))
    card.add("time for 800 turbines over 80", f"{30 * ratio:.0f}", "at most 100", 30 * ratio <= 100)
    wfo.register(ROOT / "examples" / "wfo-example-plugin" / "wfo_example_plugin" / "wake.py")
    *_, ratio = side_by_side(scoring(layouts[:300], wake="fuertes"), scoring(layouts[:300]))
    card.add("time for the example plugin's wake over the Gaussian's", f"{ratio:.2f}", "at most 1.5", ratio <= 1.5)


def stepper(algorithm, case=CASE, population=300, threads=1, generations=10**6):
    """A function that moves one run on by some generations."""
    recipe = search_recipe(model_recipe({}, {}, {}), algorithm, {}).setting({"search.population": population})
    engine = Engine(Job(case, recipe, Budget.of(generations, None), 1), threads)
    now = engine.advance(None, lambda _: True)

    def step(generations):
        nonlocal now
        end = now.generation + generations
        now = engine.advance(now, lambda later: later.generation >= end)

    return step


def generations(card, late=150):
    score, in_wakes = Farm.turbine_power_kw, []

    def timed(*arguments, **options):
        result = []
        in_wakes.append(seconds(lambda: result.append(score(*arguments, **options))))
        return result[0]

    def overhead(step):
        in_wakes.clear()
        return seconds(lambda: step(10)) / sum(in_wakes)

    Farm.turbine_power_kw = timed
    early_ratios, late_ratios = {}, {}
    for algorithm in GENETIC:
        step = stepper(algorithm)
        early_ratios[algorithm] = overhead(step)
        step(late - 11)
        late_ratios[algorithm] = overhead(step)
    Farm.turbine_power_kw = score
    for first, ratios in ((1, early_ratios), (late, late_ratios)):
        worst = max(ratios, key=ratios.get)
        figure = f"{min(ratios.values()):.2f} to {ratios[worst]:.2f} ({worst})"
        card.add(
            f"a generation over its wakes, 13 algorithms, from generation {first}",
            figure,
            "at most 1.5",
            ratios[worst] <= 1.5,
        )


def pymoo(card):
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.problem import ElementwiseProblem
    from scipy.sparse.csgraph import minimum_spanning_tree
    from scipy.spatial.distance import pdist, squareform

    power = pywake_power(CASE, "search")

    class Farms(ElementwiseProblem):
        def _evaluate(self, x, out):
            distances = pdist(x.reshape(-1, 2))
            out["F"] = [-power(x.reshape(-1, 2)), minimum_spanning_tree(squareform(distances)).sum()]
            out["G"] = [200 - distances.min()]

    low, high = (np.tile(bound, 80) for bound in (CASE.layout.min(axis=0), CASE.layout.max(axis=0)))
    theirs = NSGA2(pop_size=300).setup(Farms(n_var=160, n_obj=2, n_ieq_constr=1, xl=low, xu=high), seed=1)
    ours = stepper("nsga2")
    slow, fast, ratio = side_by_side(theirs.next, lambda: ours(40), rounds=2)
    figure = f"{40 * ratio:.0f}x ({1000 * fast / 40:.0f} ms against {slow:.1f} s)"
    card.add("generations a second against pymoo's NSGA-II with PyWake, one thread", figure, "150x", 40 * ratio >= 150)


def memory(card):
    script = f"""import wfo
wfo.optimize(wfo.load_case(turbines=800, max_area=200, max_length=60), "nsga2", generations=1)
print({PEAK_KB})"""
    megabytes = int(subprocess.check_output([sys.executable, "-c", script])) / 2**10
    card.add("peak memory, 300 layouts of 800 turbines", f"{megabytes:.0f} MB", "under 1 GB", megabytes < 1000)
    step, peaks = stepper("vcega", wfo.load_case(turbines=12, max_area=3), population=30), []
    tracemalloc.start()
    for count in (1000, 4000):
        tracemalloc.reset_peak()
        for _ in range(count // 100):
            step(100)
            # Python's pools of spare tuples and of attribute names have fixed sizes, but take this long to fill.
            sys._clear_type_cache()
            gc.collect()
        peaks.append(tracemalloc.get_traced_memory()[1])
    tracemalloc.stop()
    card.add(
        "peak heap over 5,000 generations against the first 1,000",
        f"{peaks[1] / peaks[0]:.2f} ({peaks[1] / 1000:.0f} kB)",
        "about 1",
        peaks[1] < 1.2 * peaks[0],
    )


def start_up(card):
    def process(*command, **environment):
        return lambda: subprocess.run(command, check=True, capture_output=True, env=os.environ | environment)

    for command in ("--help", "list-plugins"):
        *_, ratio = side_by_side(process(*WFO, command), process(sys.executable, "-c", "import numba"), rounds=15)
        card.add(f"time for `wfo {command}` over importing numba", f"{ratio:.2f}", "under 1", ratio < 1)
    ours, _, ratio = side_by_side(process(*WFO, "evaluate"), process(sys.executable, "-c", PYWAKE_SCRIPT), rounds=5)
    card.add("time for `wfo evaluate` over a PyWake script", f"{ratio:.2f} ({ours:.2f} s)", "under 0.5", ratio < 0.5)


def first_run(card):
    for label, case in (("", []), (" on the sample of `wfo init`", ["site/case.toml"])):
        with tempfile.TemporaryDirectory() as folder:
            subprocess.run([*WFO, "init", "site"], check=True, capture_output=True, cwd=folder)
            environment = os.environ | {"NUMBA_CACHE_DIR": f"{folder}/cache"}
            run = functools.partial(
                subprocess.run, [*WFO, "run", *case], check=True, capture_output=True, cwd=folder, env=environment
            )
            cold, warm = seconds(run), seconds(run)
        card.add(
            f"time for a first `wfo run`{label} over a later one",
            f"{cold / warm:.2f} ({cold:.0f} s, {warm:.0f} s)",
            "at most 1.6",
            cold / warm <= 1.6,
        )


def whole_command(card):
    """`wfo run --time 10s` on the 740 MW plant, as a process with a warm cache."""
    options = "--sectors linear --directions 360 --curve-ends hold --min-spacing 2D --crs EPSG:25831 --wake jensen"
    options += " --superposition squared --set wake.k=0.05 --set wake.rotor=centre"
    command, runs = [*WFO, "run", reference_data("iea-740", "ROWP_Irregular_System.yaml"), *options.split()], []
    with tempfile.TemporaryDirectory() as folder:
        for seed, budget in enumerate(("1s", "10s", "10s", "10s")):
            more = ["--time", budget, "--seed", str(seed), "--out", f"{folder}/{seed}"]
            took = seconds(functools.partial(subprocess.run, command + more, check=True, capture_output=True))
            front = wfo.load_result(f"{folder}/{seed}").front
            runs.append((took / 10, front.aep_gwh[front.cable_km <= 134.9].max(initial=0)))
    (ratio, gwh), each = np.median(runs[1:], axis=0), np.transpose(runs[1:])
    card.add("time for `wfo run --time 10s` over its budget", f"{ratio:.2f} {each[0].round(2)}", "1.4", ratio <= 1.4)
    card.add("its GWh within 134.9 km", f"{gwh:,.1f} {each[1].round(1)}", "3,440", gwh >= 3440)


SECTIONS = {
    section.__name__: section
    for section in (
        plants,
        kernel,
        neighbours,
        floris,
        shapes,
        generations,
        pymoo,
        memory,
        start_up,
        first_run,
        whole_command,
    )
}

if __name__ == "__main__":
    warnings.simplefilter("ignore", wfo.WfoWarning)
    scorecard = Scorecard("py-wake", "floris", "pymoo")
    for name in sys.argv[1:] or SECTIONS:
        SECTIONS[name](scorecard)
    scorecard.close()
