"""anneal on a real plant: every limit as written, judged without the product's checks, and aims with known answers."""

import itertools
import signal

import numpy as np
import pytest
import shapely
from scipy.spatial.distance import cdist, pdist

import wfo
from networks import assert_can_be_laid
from support import SMALL_SITE, assert_sound, problem_of, table, turbine_file, write
from wfo.case.site.pattern import Pattern
from wfo.plugin import compiled
from wfo_plugins.search.anneal_plant import fitting, model, steps, wakes
from wfo_plugins.search.anneal_plant.table import Deficits, Fit

pytestmark = pytest.mark.slow
LEASE = shapely.Polygon([(0, 0), (3600, 200), (3300, 2600), (1800, 1900), (200, 2800)])
ZONES = [shapely.box(2000, 0, 3000, 1500), shapely.box(0, 0, 2000, 1500), shapely.box(0, 2500, 900, 3300)]


@pytest.fixture
def lease(tmp_path):
    return write(tmp_path, "lease.wkt", LEASE.wkt)


@pytest.fixture
def zones(tmp_path):
    return write(
        tmp_path,
        "zones.csv",
        table("zone,x,y", [(n, *xy) for n, zone in enumerate(ZONES) for xy in zone.exterior.coords]),
    )


def searched(case, generations=5, **options):
    settings = {"cable.effort": 0.05} if options.get("cable") == "network" else {}
    assert_sound(result := wfo.optimize(case, generations=generations, settings=settings, **options))
    return result


def along_and_across(layout, bearing_deg):
    sin, cos = np.sin(np.radians(bearing_deg)), np.cos(np.radians(bearing_deg))
    return layout @ [sin, cos], layout @ [cos, -sin]


def lanes(layout, bearing_deg):
    gaps = np.diff(np.sort(along_and_across(layout, bearing_deg)[1]))
    return gaps[gaps > 0.01]


def is_on_one_lattice(layout, spacing_m):
    """With the shortest step, and the shortest that is not along it, as its cell."""
    steps = sorted((one - other for one, other in itertools.combinations(layout, 2)), key=np.linalg.norm)
    cells = (np.array([steps[0], step]) for step in (*steps, steps[0] @ [[0, 1], [-1, 0]]))  # The last is for one row.
    cell = next(cell for cell in cells if abs(np.linalg.det(cell)) > spacing_m**2 / 2)
    counts = (layout - layout[0]) @ np.linalg.inv(cell)
    return np.abs(counts - counts.round()).max() < 1e-4


@pytest.mark.parametrize("wake", ["jensen", "gaussian", "turbopark"])
def test_the_table_follows_the_true_loss(lease, wake):
    problem = problem_of(wfo.load_case(boundary=lease, turbines=25, directions=360), wake=wake)
    quick = model.Model(problem, steps.start(problem).calibration)
    layout = problem.feasible_layout + np.random.default_rng(0).uniform(-150, 150, (25, 2))
    true_kw = (problem.case.lone_power_kw(layout[None]) - problem.power_kw(layout[None], "full"))[0]
    assert quick.losses_kw(layout) == pytest.approx(true_kw, rel=0.15, abs=0.1 * true_kw.mean())
    assert quick.loss_kw(layout[::-1]) == pytest.approx(quick.loss_kw(layout), rel=1e-4)


def farms_in_rows(count):
    rng = np.random.default_rng(0)
    cells = rng.uniform((300, 700), (500, 1500), (count, 1, 2))
    farms = (np.indices((8, 3)).reshape(2, -1).T * cells + rng.uniform(-30, 30, (count, 24, 2))) @ [1, 1j]
    farms *= np.exp(1j * rng.uniform(0, np.pi, (count, 1)))
    return np.stack([farms.real, farms.imag], axis=2)


@pytest.mark.parametrize("wake", ["jensen", "gaussian", "turbopark"])
def test_a_table_fitted_to_some_rows_knows_the_loss_of_others(wake):
    problem, farms = problem_of(wfo.load_case(turbines=24, directions=360), wake=wake), farms_in_rows(12)
    deficits = Deficits(problem)
    fitted = deficits.table(fitting.fitted(problem, deficits, problem.evaluate(farms[:4], "full")))
    true_kw = (problem.case.lone_power_kw(farms[4:]) - problem.power_kw(farms[4:], "full")).sum(axis=1)
    assert [wakes.losses_kw(farm, fitted).sum() for farm in farms[4:]] == pytest.approx(true_kw, rel=0.025)


@compiled("a test")
def cost_of_moving(layout, turbine, x, y, held):
    wakes.cast(turbine, layout[turbine, 0], layout[turbine, 1], len(layout), -1.0, held)
    before = wakes.loss_with(turbine, layout[turbine, 0], layout[turbine, 1], len(layout), held)
    return wakes.loss_with(turbine, x, y, len(layout), held) - before


@pytest.mark.parametrize("relay", [-1.0, 0.0, 1.5])
def test_a_move_costs_what_the_whole_farm_loses_by_it(relay):
    fitted = Deficits(problem_of(wfo.load_case(turbines=24, directions=360))).table(Fit(1.75, relay=relay))
    (farm,) = farms_in_rows(1)
    for turbine in (0, 10, 23):
        moved = farm.copy()
        moved[turbine] += (150, -110)
        wakes.set_up(farm, held := wakes.wakes_for(24, fitted))
        whole_kw = wakes.losses_kw(moved, fitted).sum() - wakes.losses_kw(farm, fitted).sum()
        assert cost_of_moving(farm, turbine, *moved[turbine], held) == pytest.approx(whole_kw, abs=0.1)


def test_a_stored_fit_of_exponent_and_scale_alone_is_the_plain_table():
    assert Fit.from_array(np.array([1.5, 0.9])) == Fit(1.5, 0.9, relay=0.0, factors=(1.0,) * 5)


def test_an_ellipse_holds_among_our_turbines_and_the_neighbours(lease):
    neighbours = np.array([[1800.0, 2100], [3700, 1000]])
    case = wfo.load_case(boundary=lease, turbines=24, min_spacing="7Dx4D@240", neighbours=neighbours, north="grid")
    for layout in (case.layout, *searched(case).front.layouts):
        squeezed = np.column_stack(along_and_across(np.vstack([layout, neighbours]), 240)) / [560, 320]
        assert pdist(squeezed).min() >= 1 - 1e-5
    assert "keep only 71.43% of 560 m along 240" in wfo.evaluate(case, [[500, 500], [846.41, 700]]).violations[0][0]


def test_each_zone_keeps_its_count_in_the_files_order_and_gets_a_substation(zones):
    case = wfo.load_case(boundary=zones, turbines="7,3,2")
    result = wfo.optimize(case, generations=5, cable="network", settings={"cable.by_zone": True, "cable.effort": 0.05})
    assert_sound(result)
    for layout, network in zip(result.front.layouts, result.front.networks, strict=True):
        assert [shapely.intersects_xy(zone, *layout.T).sum() for zone in ZONES] == [7, 3, 2]
        assert_can_be_laid(network.links(), layout, network.substations, 8)
        assert np.bincount(-1 - network.to[network.to < 0], network.turbines[network.to < 0]).tolist() == [7, 3, 2]


@pytest.mark.parametrize(
    "options", [{}, {"bearing": 70, "lane_width": "0.378nmi", "north": "grid"}, {"min_spacing": "6Dx3D@10"}]
)
def test_a_grid_is_one_lattice(lease, options):
    result = searched(wfo.load_case(boundary=lease, turbines=18, pattern="grid", **options), cable="network")
    assert result.front.power_mw.max() > result.baseline.power_mw[0]
    for layout in result.front.layouts:
        assert is_on_one_lattice(layout, 200)
        assert "bearing" not in options or lanes(layout, 70).min() >= 700 - 0.01


def test_rows_are_straight_and_beat_the_grid(lease):
    options = {"boundary": lease, "turbines": 18, "bearing": 160, "lane_width": "600m", "north": "grid"}
    rows, grid = (searched(wfo.load_case(**options, pattern=kind), 8, objective="power") for kind in ("rows", "grid"))
    assert lanes(rows.layout, 160).min() >= 600 - 0.01 and len(lanes(rows.layout, 160)) < 7
    assert rows.front.power_mw[0] > grid.front.power_mw[0]


def test_a_pattern_with_zones_and_one_with_no_boundary(zones):
    layout = searched(wfo.load_case(boundary=zones, turbines=[4, 6, 2], pattern="grid"), objective="power").layout
    assert [shapely.intersects_xy(zone, *layout.T).sum() for zone in ZONES] == [4, 6, 2]
    assert is_on_one_lattice(searched(wfo.load_case(turbines=16, max_area=3, max_length=5, pattern="grid")).layout, 200)


def test_telling_patterns():
    nodes = (
        np.random.default_rng(0).permutation(np.mgrid[:9, :9].reshape(2, -1).T)[:25] @ [[412.3, 77.7], [-130.1, 655.5]]
    ).round(4)
    slid = nodes + np.random.default_rng(1).uniform(-0.2, 0.2, (25, 1)) * [412.3, 77.7]
    broken = [
        [bool(Pattern(kind).violations(layout, 200)) for kind in ("grid", "rows")]
        for layout in (nodes, slid, slid + np.random.default_rng(2).normal(0, 1, (25, 2)))
    ]
    assert broken == [[False, False], [True, False], [True, True]]


def test_no_turbine_moves_further_than_allowed_even_from_a_baseline_that_needs_mending(lease):
    layout = np.array([[300.0 + 400 * column, 400 + 400 * row] for column in range(6) for row in range(3)])
    layout[0], layout[1] = (5, 400), layout[2] - [0, 190]
    result = searched(wfo.load_case(boundary=lease, layout=layout, max_move="1D"))
    assert 70 < np.linalg.norm(result.front.layouts - layout, axis=2).max() <= 80.001
    assert result.front.power_mw.max() > result.baseline.power_mw[0]
    with pytest.raises(wfo.InputError, match="no way to mend that within --max-move 2m"):
        wfo.optimize(wfo.load_case(boundary=lease, layout=layout, max_move="2m"))


@pytest.mark.parametrize("algorithm", ["anneal", "nsga2"])
def test_each_exclusion_has_its_own_setback(lease, tmp_path, algorithm):
    wide, plain = shapely.box(800, 800, 1000, 1000), shapely.box(2400, 800, 2600, 1000)
    files = [f"{write(tmp_path, 'wide.wkt', wide.wkt)}#setback=500m", write(tmp_path, "plain.wkt", plain.wkt)]
    case = wfo.load_case(boundary=lease, turbines=30, exclude=files, setback="50m")
    points = shapely.points(searched(case, 2, algorithm=algorithm, population=20).front.layouts)
    assert shapely.distance(wide, points).min() >= 500 - 1e-3
    assert 50 - 1e-3 <= shapely.distance(plain, points).min() < 500
    assert case.site.region.distance(wide) < 502


def test_an_algorithm_that_cannot_keep_a_limit_is_refused_by_name():
    for search in (wfo.optimize, wfo.compare):
        with pytest.raises(wfo.InputError, match=r"'vcega' cannot keep the limit 'pattern'.*--pattern\. Use anneal,"):
            search(wfo.load_case(pattern="rows"), "vcega")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"min_spacing": "4Dx7D@240"}, "long axis first"),
        ({"min_spacing": "7Dx4D"}, "like 7Dx4D@240"),
        ({"turbines": "5,5"}, "2 counts, one for each of the boundary's polygons, but .*lease.wkt has 1"),
        ({"turbines": "9..5"}, "the least first"),
        ({"turbines": "9-12"}, "a range such as 60..80"),
        ({"bearing": 10}, "--pattern grid or --pattern rows"),
        ({"max_move": "1D"}, "Give a --layout"),
        ({"pattern": "grid", "lane_width": "5km", "turbines": 40}, "no way to place 40 turbines on a grid"),
    ],
)
def test_faults_in_limits(lease, options, message):
    with pytest.raises(wfo.InputError, match=message):
        wfo.load_case(boundary=lease, **{"turbines": 10} | options)


class NearTheQuay:
    """The least mean distance from one corner."""

    name, column, maximise = "quay", "quay_m", False

    def score(self, front, baseline):
        return np.linalg.norm(front.layouts - [3600, 200], axis=2).mean(axis=1)


@pytest.mark.parametrize(("algorithm", "within_m"), [("anneal", 330), ("hybrid5", 900)])
def test_a_third_partys_utility_as_the_objective(lease, algorithm, within_m):
    wfo.register(NearTheQuay, "utility")
    case = wfo.load_case(boundary=lease, turbines=6)
    result = searched(
        case,
        6 if algorithm == "anneal" else 40,
        algorithm=algorithm,
        objective="utility",
        utility="quay",
        population=40,
    )
    assert len(result.front) == 1 and result.decision.values[0] < within_m
    with pytest.raises(wfo.InputError, match="judges a whole front"):
        wfo.optimize(case, objective="utility", utility="knee")


def test_the_utility_as_the_objective_keeps_to_shallow_water_and_near_its_substation():
    case = wfo.load_case(SMALL_SITE / "case.toml", turbines=10)
    cheap, strong = (wfo.optimize(case, generations=5, objective=objective) for objective in ("utility", "power"))
    assert cheap.decision.values[0] < min(strong.decision.values[0], cheap.decision.baseline_value)
    assert strong.front.power_mw[0] > cheap.front.power_mw[0]
    for cost in ("foundations_eur", "cable_eur"):
        assert cheap.front.extras[cost] < strong.front.extras[cost]


def test_a_plants_run_repeats_with_any_threads_and_after_a_stop(lease, tmp_path):
    case = wfo.load_case(boundary=lease, turbines=9, substation=(1500, 900), fixed=[[500, 500]])
    options = {"cable": "network"}
    whole = searched(case, 6, threads=1, **options)
    assert cdist(whole.front.layouts.reshape(-1, 2), [(1500, 900)]).min() >= 150

    def stop(progress):
        if progress.generation == 3:
            signal.raise_signal(signal.SIGINT)

    assert not searched(case, 6, threads=2, out=tmp_path / "run", progress=stop, **options).finished
    assert wfo.resume(tmp_path / "run").front.layouts.tolist() == whole.front.layouts.tolist()


def test_a_range_of_counts_and_two_turbines(lease, tmp_path):
    files = [turbine_file(tmp_path, "small", 80, 70), turbine_file(tmp_path, "large", 110, 70)]
    case = wfo.load_case(boundary=lease, turbines="4..6:2", turbine=files)
    settings = {"utility.price_eur_mwh": 200}
    result = wfo.optimize(case, generations=1, utility="npv", settings=settings, out=tmp_path / "run")
    assert list(result.alternatives) == ["4 of small.csv", "6 of small.csv", "4 of large.csv", "6 of large.csv"]
    assert (len(result.layout), result.case.turbine.diameter_m) == (6, 110)
    assert (tmp_path / "run" / "alternatives.csv").read_text().count("True\n") == 1
    loss = wfo.decide(tmp_path / "run", settings={"utility.price_eur_mwh": 20})
    assert (len(loss.layout), loss.case.turbine.diameter_m) == (4, 80)
    assert wfo.load_result(tmp_path / "run").layout.tolist() == loss.layout.tolist()
    more = wfo.resume(tmp_path / "run", generations=1)
    assert [one.history[-1].generation for one in more.alternatives.values()] == [2] * 4 and len(more.layout) == 4


def test_counts_that_do_not_fit_are_left_out_and_the_most_is_known(tmp_path):
    from wfo.loading.baseline.grid import room_for

    strip = write(tmp_path, "strip.wkt", shapely.box(0, 0, 1010, 20).wkt)
    with pytest.warns(wfo.WfoWarning, match="Left out: 7 or more"):
        case = wfo.load_case(boundary=strip, turbines=range(4, 10))
    assert ([other.turbines for other in case.alternatives], room_for(case.site)) == ([4, 5, 6], 6)
