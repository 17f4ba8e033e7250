import numpy as np
import pytest
import shapely
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.stats import kstest

import wfo
from support import SMALL_SITE, problem_of
from wfo.plugin import Parents, Population, pareto_ranks
from wfo.registry.catalogue import registry
from wfo.registry.recipe import Part
from wfo.testing import check

WITHOUT_SAMPLES = (
    "wake",
    "superposition",
    "cable",
    "utility",
    "initializer",
    "crossover",
    "mutation",
    "repair",
    "selection",
    "structure",
    "search",
    "breeding",
    "case",
    "exporter",
)


def build(hook, name, **parameters):
    return Part(name, parameters).build(hook)


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture
def problem(small):
    return problem_of(small)


def pairs(problem, first, second, count):
    return Parents(*(problem.evaluate(layout[None]).take([0] * count) for layout in (first, second)), problem.ground)


@pytest.mark.parametrize(
    ("hook", "name"),
    [(hook, entry.name) for hook in WITHOUT_SAMPLES for entry in registry().entries(hook)]
    + [("algorithm", "anneal"), ("algorithm", "vcega-nohf")],
)
def test_every_plugin_keeps_its_contract(hook, name):
    if (hook, name) == ("cable", "exact"):
        pytest.importorskip("optiwindnet")
    check(hook, name, **({"population": 12} if hook == "search" and name != "anneal-plant" else {}))


def test_cega_crossover_keeps_the_strong_and_borrows_the_nearest_unused(problem, rng):
    def parent(xs, power):
        layouts = np.column_stack([xs, np.zeros(4)])[None]
        return Population(
            layouts, np.array([power], float), np.array([sum(power)], float), np.zeros(1), np.zeros((1, 2))
        )

    better, worse = parent([0, 1000, 1100, 3000], [100, 89, 50, 90]), parent([5000, 1040, 400, 2900], [60, 60, 60, 60])
    for first, second in ((better, worse), (worse, better)):
        child = build("crossover", "cega").cross(Parents(first, second, problem.ground), problem, rng)
        assert child[0, :, 0].tolist() == [0, 1040, 400, 3000]


def test_spx_cuts_once_between_turbines(problem, rng):
    layout = problem.feasible_layout
    from_second = build("crossover", "spx").cross(pairs(problem, layout, layout + 1, 4000), problem, rng) != layout
    assert (from_second[..., 0] == from_second[..., 1]).all()
    assert (np.diff(from_second[..., 0].astype(int)) >= 0).all()
    assert np.bincount(from_second[..., 0].sum(axis=1)) / 4000 == pytest.approx([0.1] * 10, abs=0.02)


def test_sbx_has_debs_spread_distribution(problem, rng):
    layout = problem.feasible_layout
    children = build("crossover", "sbx").cross(pairs(problem, layout, layout + 2, 2000), problem, rng)
    changed = children != layout
    assert changed.any(axis=(1, 2)).mean() == pytest.approx(0.9, abs=0.02)
    assert changed.mean() == pytest.approx(0.45, abs=0.02)
    offsets = (children - layout - 1)[changed]
    assert (offsets > 0).mean() == pytest.approx(0.5, abs=0.02)
    assert kstest(np.abs(offsets), lambda beta: np.where(beta <= 1, beta**21 / 2, 1 - beta**-21.0 / 2)).pvalue > 0.001


def test_pmut_has_debs_step_distribution(problem, rng):
    middle = np.tile(problem.feasible_layout.mean(axis=0), (6000, 10, 1))
    parents = pairs(problem, problem.feasible_layout, problem.feasible_layout, 6000)
    lower, upper = parents.box
    steps = (build("mutation", "pmut").mutate(middle, parents, problem, rng) - middle) / (upper - lower)
    assert (steps != 0).mean() == pytest.approx(0.1, abs=0.005)
    assert (
        kstest(
            steps[steps != 0], lambda step: np.where(step < 0, (1 + step) ** 21 / 2, 1 - (1 - step) ** 21 / 2)
        ).pvalue
        > 0.001
    )


def test_the_bounds_are_the_parents_hull_at_the_largest_area(problem, rng):
    square = np.array([[0, 0], [1000, 0], [1000, 1000], [0, 1000], *[[500, 400 + n] for n in range(6)]], float)
    parents = pairs(problem, square, square[::-1], 300)
    lower, upper = parents.box
    assert (upper - lower) == pytest.approx(np.full((300, 1, 2), 1000 * np.sqrt(2)))
    crossed = build("crossover", "sbx", eta=0).cross(parents, problem, rng)
    for layouts in (crossed, build("mutation", "pmut", eta=0, probability=1).mutate(crossed, parents, problem, rng)):
        assert ((layouts >= lower) & (layouts <= upper)).all()


def test_cega_mutation_steps_both_ways(problem, rng):
    steps = build("mutation", "cega").mutate(np.zeros((5000, 10, 2)), None, problem, rng)
    assert steps.any(axis=(1, 2)).mean() == pytest.approx(0.99, abs=0.005)
    assert steps.any(axis=2).mean() == pytest.approx(0.99 * 0.8, abs=0.01)
    assert kstest(steps[steps != 0], "uniform", (-70, 140)).pvalue > 0.001


FRONT = [[0, 100], [1, 60], [2, 25], [6, 20], [7, 15], [10, 0]]
COSTS = np.array([*FRONT, [2.2, 28], [9, 95], [20, 200]], float)


def test_nsga2_selection_takes_whole_fronts_then_the_least_crowded(rng):
    select = build("selection", "nsga2").select
    assert set(select(COSTS, np.zeros(2), 7, rng)) == set(range(7))
    assert set(select(COSTS, np.zeros(2), 4, rng)) == {0, 5, 1, 2}


def test_vertex_selection(rng):
    select = build("selection", "vcega").select
    assert set(select(COSTS, np.zeros(2), 7, rng)) == set(range(7))  # The whole front and its nearest neighbour.
    assert set(select(COSTS, np.zeros(2), 3, rng)) == {0, 5, 2}  # Unscaled, point 5 would be nearest to the ideal.
    assert set(select(COSTS, np.zeros(2), 5, rng)) < {0, 5, 2, 6, 7, 8}
    assert set(build("selection", "vcega", fill="front").select(COSTS, np.zeros(2), 5, rng)) < set(range(6))


@pytest.mark.parametrize(("name", "bred", "choices"), [("nsga2", 300, (600, 300)), ("vcega", 270, (300, 30))])
def test_structures(problem, rng, name, bred, choices):
    population = problem.evaluate(problem.feasible_layout + rng.uniform(-90, 90, (300, 10, 2)))
    seen = {}

    def breed(first, second):
        seen["parents"] = first, second
        return first

    def select(candidates, count):
        seen["choices"] = len(candidates), count
        return candidates.take(np.arange(count))

    assert len(build("structure", name).step(population, breed, select, rng)) == 300
    first, second = seen["parents"]
    assert (len(first), seen["choices"]) == (bred, choices)
    if name == "vcega":
        assert set(first.power_mw) <= set(population.power_mw[:30])
        assert (first.power_mw != second.power_mw).all()
    else:
        assert pareto_ranks(population.join(first).costs)[300:].mean() < 0.85 * pareto_ranks(population.costs).mean()


def test_the_archive_keeps_what_selection_drops(small):
    def fronts(algorithm):
        return [wfo.optimize(small, algorithm, population=30, generations=steps).front for steps in (20, 40)]

    assert len(fronts("vcega")[1]) > len(fronts("vcega-nohf")[1])


def repaired(problem, layout, rng, name="varishape", **parameters):
    fallback = problem.feasible_layout[None]
    result = build("repair", name, **parameters).repair(np.array(layout, float)[None], fallback, problem, rng)[0]
    assert not problem.case.site.violations(result)
    assert not np.array_equal(result, fallback[0])
    return result


def test_repair_moves_only_one_of_a_close_pair(problem, rng):
    layout = problem.feasible_layout * 0.8
    assert (repaired(problem, layout, rng) == layout).all()
    layout[3] = layout[4] + 10
    assert (repaired(problem, layout, rng) != layout).any(axis=1).sum() == 1


def test_repair_scales_the_outline_and_not_the_turbines(problem, rng):
    inner = [[x, y] for x in (-300, 0, 300) for y in (-200, 200)]
    result = repaired(problem, [[-1000, -1000], [1000, -1000], [1000, 1000], [-1000, 1000], *inner], rng)
    assert result[4:].tolist() == inner
    assert np.abs(result).max() <= 1000 / np.sqrt(2)


@pytest.mark.parametrize("pitch", [0.0, 50.0, 2000.0])
def test_repair_copes_with_a_hull_of_no_area(problem, rng, pitch):
    repaired(problem, [[pitch * n, 0] for n in range(10)], rng)
    repaired(problem, [[pitch * n, 0] for n in range(10)], rng, "nearest", anywhere=0)


@given(seed=st.integers(0, 10**6))
def test_a_displaced_turbine_takes_the_nearest_free_place(seed):
    rng = np.random.default_rng(seed)
    problem = problem_of(wfo.load_case("horns-rev", turbines=10, max_area=50, max_length=20))
    ring = np.exp(1j * (np.arange(6) * np.pi / 3 + rng.uniform(-0.1, 0.1, 6))) * rng.uniform(310, 340, 6)
    around = [*np.column_stack([ring.real, ring.imag]), [0, 2000], [2000, 0], [-2000, -2000]]
    layout = np.array([*around, around[0] + rng.uniform(-100, 100, 2)])
    result = repaired(problem, layout, rng, "nearest", anywhere=0)
    moved = (result != layout).any(axis=1)
    assume(moved.sum() == 1)
    taken = shapely.multipoints(layout[~moved]).buffer(200, quad_segs=256)
    least = taken.boundary.distance(shapely.Point(layout[moved][0]))
    assert np.hypot(*(result - layout)[moved][0]) == pytest.approx(least, abs=0.01)


@pytest.mark.parametrize(("max_length", "longest_km"), [(None, 19), ("none", 40)])
def test_outline_starts_have_any_area_length_and_bearing_and_are_no_rows(rng, max_length, longest_km):
    case = wfo.load_case("horns-rev", max_length=max_length)
    layouts = build("initializer", "outlines").create(600, problem_of(case), rng)
    scores, hulls = wfo.evaluate(case, layouts, "search"), shapely.convex_hull(shapely.multipoints(layouts))
    assert scores.area_km2.min() < 4 < 16 < scores.area_km2.max() < 19.62
    assert scores.length_km.min() < 2.5 < longest_km < scores.length_km.max()
    assert shapely.length(shapely.minimum_width(hulls)).min() > 300
    offsets = (layouts - layouts.mean(axis=1, keepdims=True)) @ [1, 1j]
    assert np.histogram(np.angle((offsets**2).sum(axis=1)), 6)[0].min() > 70


def test_outline_starts_know_nothing_of_the_wind_and_keep_inside_a_boundary():
    def starts(**options):
        case = wfo.load_case(boundary=SMALL_SITE / "lease.geojson", turbines=12, **options)
        return case.site, build("initializer", "outlines").create(40, problem_of(case), np.random.default_rng(0))

    site, layouts = starts()
    assert shapely.contains_xy(site.region, *layouts.T).all()
    assert (layouts == starts(wind=SMALL_SITE / "mast.tab")[1]).all()


def test_random_starts_fill_the_baselines_hull(horns_rev, rng):
    points = build("initializer", "random").create(50, problem_of(horns_rev), rng).reshape(-1, 2)
    hull = shapely.multipoints(horns_rev.layout).convex_hull
    assert shapely.contains_xy(hull, *points.T).all()
    assert shapely.contains_xy(shapely.affinity.scale(hull, 0.5, 0.5), *points.T).mean() == pytest.approx(
        0.25, abs=0.025
    )


def test_shape_starts_hold_long_rows_at_every_bearing(horns_rev, rng):
    layouts = build("initializer", "shapes").create(400, problem_of(horns_rev), rng)
    spans = layouts[:, -1] - layouts[:, 0]
    rows = spans[np.hypot(*spans.T) > 15_000]
    assert len(set(np.degrees(np.arctan2(*rows.T)) % 180 // 20)) == 9
