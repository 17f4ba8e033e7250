"""The cable `network`, judged by shapely and by closed forms."""

import itertools
import json

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import cdist

import wfo
from networks import assert_can_be_laid, optiwindnet_site
from support import SMALL_SITE, cli, cli_json, reference_data, rows_of, table, warnings_of, write
from wfo.plugin import CableType, Site
from wfo_plugins.cable.network import ArrayNetwork

TYPES = tuple(CableType(turbines=most, cost_eur_m=price) for most, price in ((3, 368.9), (5, 428.9), (7, 737.1)))
U_SHAPE = shapely.box(0, 0, 6000, 5000).difference(shapely.box(2000, 1500, 4000, 5000))
ORIGIN = np.array([500_000.0, 6_000_000.0])


def site_with(*substations, **parts):
    return Site(min_spacing_m=200, substation=next(iter(substations), None), more_substations=substations[1:], **parts)


def scattered(count, seed, area=None, apart_from=()):
    area, points = area or shapely.box(0, 0, 6000, 5000), list(apart_from)
    for point in np.random.default_rng(seed).uniform(*np.reshape(area.bounds, (2, 2)), (40 * count, 2)):
        if shapely.contains_xy(area, *point) and cdist([point], np.reshape(points, (-1, 2))).min(initial=1e9) > 220:
            points.append(point)
    return np.array(points[len(apart_from) :][:count])


def grid(columns, rows, pitch=500.0):
    return pitch * np.mgrid[:columns, :rows].reshape(2, -1).T


def laid(layout, site, capacity=8, **options):
    network = ArrayNetwork(capacity=capacity, **{"effort": 0.1} | options).network(layout, site)
    area = site.boundary if site.boundary is not None and site.boundary.geom_type == "Polygon" else None
    clearance_m = options.get("clearance_m", 50)
    assert_can_be_laid(network.links(), layout, network.substations, capacity, clearance_m, area, site.obstacles)
    return network


SEEDS, CAPACITIES = st.integers(0, 10**6), st.integers(1, 12)


@given(seed=SEEDS, count=st.integers(1, 70), capacity=CAPACITIES, stations=st.integers(0, 3), branched=st.booleans())
def test_random_layouts(seed, count, capacity, stations, branched):
    points = ORIGIN + scattered(count + stations, seed)
    network = laid(points[stations:], site_with(*map(tuple, points[:stations])), capacity, branched=branched)
    assert branched or np.bincount(network.to[network.to >= 0], minlength=1).max() <= 1
    assert len(network.substations) == max(stations, 1)


@given(
    count=st.integers(1, 40), capacity=CAPACITIES, degrees=st.integers(0, 180), place=st.sampled_from([None, -2, 3.5])
)
def test_a_row_with_the_substation_in_line(count, capacity, degrees, place):
    step = 300 * np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])
    site = site_with() if place is None else site_with(tuple(ORIGIN + place * step))
    assert laid(ORIGIN + np.arange(count)[:, None] * step, site, capacity).length_km >= 0.2999 * (count - 1)


@given(
    columns=st.integers(1, 9),
    rows=st.integers(2, 9),
    capacity=CAPACITIES,
    place=st.sampled_from([(-1, -1), (-2, 1), (0.5, 0.5), (0, 0.5)]),
    fenced=st.booleans(),
)
def test_grids_whose_lines_run_through_the_substation(columns, rows, capacity, place, fenced):
    layout, station = grid(columns, rows), 500 * np.array(place, float)
    fence = shapely.multipoints([*layout, station, (-300, 700)]).convex_hull if fenced else None
    assert len(laid(layout, site_with(tuple(station), boundary=fence), max(capacity, 2)).to) == len(layout)


@given(seed=SEEDS, capacity=st.integers(2, 9), clearance_m=st.sampled_from([10, 50, 90]))
def test_cables_stay_in_a_concave_site_and_out_of_obstacles(seed, capacity, clearance_m):
    obstacles = shapely.union_all([shapely.Point(1000, 2500).buffer(500), shapely.box(2800, 400, 3000, 1100)])
    layout = scattered(30, seed, U_SHAPE.difference(obstacles), [(500, 4500)])
    laid(layout, site_with((500, 4500), boundary=U_SHAPE, obstacles=obstacles), capacity, clearance_m=clearance_m)


def test_a_detour_is_the_shortest_way_round():
    network = laid(np.array([[5000.0, 4500]]), site_with((1000, 4500), boundary=U_SHAPE))
    assert 1000 * network.length_km == pytest.approx(2 * np.hypot(1000, 3000) + 2000, rel=0.02)


def test_cables_cross_an_exclusion_and_open_water():
    parts = shapely.MultiPolygon([shapely.box(-100, -100, 100, 100), shapely.box(3000, -100, 5000, 100)])
    site = site_with((0, 0), boundary=parts, exclusions=shapely.box(3500, -200, 3800, 200))
    assert laid(np.array([[3200.0, 0], [4200, 0]]), site).length_km == pytest.approx(4.2)


def test_with_room_for_all_it_is_the_spanning_tree():
    points = scattered(31, 5)
    network = laid(points[1:], site_with(tuple(points[0])), 30, effort=1, clearance_m=1)
    assert 1000 * network.length_km == pytest.approx(minimum_spanning_tree(cdist(points, points)).sum(), rel=1e-6)


@pytest.mark.parametrize("seed", range(4))
def test_it_finds_the_cheapest_of_all_small_networks(seed):
    points, prices = scattered(7, seed), np.array([0, 1, 1, 3, 3, np.inf, np.inf])
    apart, parents = cdist(points, points), np.array(list(itertools.product(range(7), repeat=6)))
    loads = np.zeros((len(parents), 7), int)
    at = np.tile(np.arange(6), (len(parents), 1))
    rows = np.arange(len(parents))[:, None]
    for _ in range(6):
        np.add.at(loads, (rows, at), 1)
        at = np.append(parents, np.full((len(parents), 1), 6), axis=1)[rows, at]
    parents, loads = parents[(at == 6).all(axis=1)], loads[(at == 6).all(axis=1), :6]
    types = (CableType(turbines=2, cost_eur_m=1), CableType(turbines=4, cost_eur_m=3))
    network = laid(points[:6], site_with(tuple(points[6]), cable_types=types), 4, effort=1, clearance_m=1)
    least = (apart[np.arange(6), parents] * prices[loads]).sum(axis=1).min()  # With crossings allowed.
    assert least - 1e-6 <= network.cost_eur <= 1.005 * least


def test_each_cable_has_the_cheapest_type_and_prices_change_the_network():
    layout, dear = scattered(60, 1, apart_from=[(3000, 2500)]), CableType(turbines=2, cost_eur_m=900)
    priced = laid(layout, site_with((3000, 2500), cable_types=(dear, *TYPES)), 7)
    short = laid(layout, site_with((3000, 2500)), 7)

    def cost(network):
        return network.length_m @ np.array([368.9, 428.9, 737.1])[np.searchsorted([3, 5, 7], network.turbines)]

    assert priced.cost_eur == pytest.approx(cost(priced))
    assert cost(priced) < cost(short) and priced.length_km > short.length_km
    assert sum(part["cost_eur"] for part in priced.materials()) == pytest.approx(priced.cost_eur)


def test_types_in_mw_carry_unequal_turbines():
    layout, ratings = scattered(24, 2), (2.0, 5.5, 3.45) * 8
    network = ArrayNetwork().network(layout, site_with(cable_types=(CableType(power_mw=15),), ratings_mw=ratings))
    carried = np.array(ratings)
    for turbine in np.argsort(network.turbines):
        carried[network.to[turbine]] += carried[turbine] * (network.to[turbine] >= 0)
    assert 11 < carried.max() <= 15


@given(seed=SEEDS)
def test_limits_on_feeders_and_turbines(seed):
    stations = [(1000, 1000), (5900, 4900)]
    network = laid(scattered(36, seed, apart_from=stations), site_with(*stations), 6, max_feeders=3, max_turbines=18)
    assert sorted(network.to[network.to < 0]) == [-2] * 3 + [-1] * 3


@pytest.mark.parametrize(
    ("options", "parts", "message"),
    [
        ({"max_feeders": 2, "capacity": 4}, {}, "max_feeders=2, with 4 turbines on a cable, lets 1 substation take 8"),
        ({"max_turbines": 11}, {}, "max_turbines=11 lets 1 substation take 11 turbines, but there are 12"),
        ({"clearance_m": 600}, {}, "clearance_m=600"),
        (
            {},
            {"cable_types": (CableType(power_mw=3),), "ratings_mw": (5.0,)},
            "No cable type carries a turbine of 5 MW",
        ),
        (
            {},
            {"obstacles": shapely.Point(0, 0).buffer(300) - shapely.Point(0, 0).buffer(200)},
            "turbine 0: an obstacle",
        ),
        ({}, {"obstacles": shapely.Point(-900, 0).buffer(100)}, "Substation 1 stands in an obstacle"),
    ],
)
def test_an_impossible_network_names_the_limit(options, parts, message):
    with pytest.raises(wfo.InputError, match=message):
        ArrayNetwork(**options).network(grid(4, 3), site_with((-900, 0), **parts))


def test_a_placed_substation_is_central_allowed_and_clear():
    layout, lane = grid(5, 5), shapely.box(1050, -500, 1450, 2500)
    (station,) = laid(layout, site_with(boundary=shapely.box(-50, -50, 2050, 2050), exclusions=lane)).substations
    assert cdist([station], layout).min() >= 150 and np.hypot(*station - 1000) < 400
    assert not shapely.contains_xy(lane, *station)


def test_a_layout_has_one_network_in_any_order():
    layout, site, order = scattered(40, 3), site_with(), np.random.default_rng(0).permutation(40)
    first, second = laid(layout, site), laid(layout[order], site)
    assert all(np.array_equal(first.path(turbine), second.path(place)) for place, turbine in enumerate(order))


def test_a_neighbouring_layouts_network_is_a_good_start():
    layout, site = scattered(60, 4, apart_from=[(3000, 2500)]), site_with((3000, 2500))
    router, moved = ArrayNetwork().router(site), layout + np.random.default_rng(0).normal(0, 15, layout.shape)
    warm = router.estimate(moved, router.network(layout).to, rounds=20)
    assert warm.length_km == pytest.approx(router.network(moved).length_km, rel=0.01)
    assert warm.length_km < router.estimate(moved, rounds=20).length_km


def test_electrical_loss_of_one_turbine_by_hand(tmp_path):
    cables = write(tmp_path, "cables.csv", "turbines,cost_eur_m,resistance_ohm_km,voltage_kv\n4,300,0.2,33\n")
    case = wfo.load_case(layout=[[5000, 0]], substation=(0, 0), cables=cables)
    rose = case.rose()
    watts = 1000 * case.turbine.power_at(rose.speed_m_s)
    heat = 3 * (watts / (np.sqrt(3) * 33_000)) ** 2 * 0.2 * 5
    assert wfo.evaluate(case).extras["electrical_loss"] == pytest.approx(
        (rose.weight @ heat) / (rose.weight @ watts), rel=1e-5
    )


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Name;Capacity (MW);Cost (€/km)\nA;30;450000\n", CableType(name="A", power_mw=30, cost_eur_m=450)),
        ("current_a,voltage_kv\n500,66\n", CableType(power_mw=3**0.5 * 500 * 66 / 1000, voltage_kv=66)),
        ("turbines,cost_eur_m\n2.5,300\n", "line 2: '2.5' in the column 'turbines' is not a whole number"),
        ("capacity,cost_eur_m\n480,300\n", "could be turbines, MW or amperes"),
        ("turbines,cost_eur_m\n3,-1\n", "line 2: '-1'"),
        ("voltage_kv,cost_eur_m\n66,300\n", "has no column for turbines"),
    ],
)
def test_files_of_cable_types(tmp_path, text, expected):
    path = write(tmp_path, "cables.csv", text)
    if isinstance(expected, str):
        with pytest.raises(wfo.InputError, match=expected):
            wfo.load_case(cables=path)
    else:
        assert wfo.load_case(cables=path).site.cable_types == (expected,)


@pytest.mark.parametrize(("name", "km", "eur"), [("Regular", 139.480, 70.03e6), ("Irregular", 134.905, 75.28e6)])
def test_the_740_mw_plants_own_networks_are_the_baselines(name, km, eur):
    folder = reference_data("iea-740")
    case = wfo.load_case(folder / f"ROWP_{name}_System.yaml", cables=folder / "cables.csv")
    scores = wfo.evaluate(case)
    assert (scores.cable_km[0], scores.extras["cable_eur"][0]) == (
        pytest.approx(km, abs=1e-3),
        pytest.approx(eur, abs=1e4),
    )
    assert wfo.evaluate(case, settings={"cable.keep_given": False}).extras["cable_eur"] < eur
    with pytest.warns(wfo.WfoWarning, match="7 turbines on a cable, more than any type carries"):
        assert wfo.evaluate(case, settings={"cable.capacity": 5}).networks[0].turbines.max() == 5


def test_the_2200_mw_plants_network_is_not_its_own_and_each_zone_has_its_substation():
    case, said = warnings_of(reference_data("iea-2200", "wind_energy_system.yaml"))
    assert "do not belong to its turbines' positions (they would be 725 km long" in said
    (network,) = wfo.evaluate(case).networks
    assert_can_be_laid(network.links(), case.layout, case.site.substations, 7)
    assert np.bincount(-1 - network.to[network.to < 0], network.turbines[network.to < 0]).tolist() == [33, 33, 34]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "capacity", "hgs_km"),
    [("Horns Rev 1", 8, 59.607), ("Anholt", 7, 159.942), ("DanTysk", 6, 114.497), ("Thanet", 10, 53.730)],
)
def test_within_2_percent_of_optiwindnets_hgs(name, capacity, hgs_km):
    _, layout, site = optiwindnet_site(name)
    assert ArrayNetwork(capacity=capacity).network(layout, site).length_km < 1.02 * hgs_km


@pytest.mark.slow
def test_the_exact_solver_proves_a_gap():
    pytest.importorskip("optiwindnet")
    case = wfo.load_case(layout=scattered(14, 0, apart_from=[(3000, 2500), (0, 0)]), substation=["3000,2500", "0,0"])
    quick, exact = (
        wfo.evaluate(case, cable=name, settings={"cable.capacity": 4}).networks[0] for name in ("network", "exact")
    )
    assert_can_be_laid(exact.links(), case.layout, exact.substations, 4)
    assert exact.gap < 0.01 and exact.length_km <= quick.length_km
    with pytest.raises(wfo.InputError, match="too slow for a search"):
        wfo.optimize(case, cable="exact")


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    case = wfo.load_case(SMALL_SITE / "case.toml", turbines=12, substation=[(18.005, 57.02), (18.05, 57.008)])
    return wfo.optimize(case, generations=4, out=tmp_path_factory.mktemp("network") / "run")


@pytest.mark.slow
def test_a_fronts_networks_are_stored_and_are_those_of_its_layouts(run):
    rows, site, loaded = rows_of(run.folder / "cables.csv"), run.case.site, wfo.load_result(run.folder)
    for solution, (layout, figures) in enumerate(
        zip(run.front.layouts, rows_of(run.folder / "front.csv"), strict=True)
    ):
        links = [
            {key: json.loads(row[key]) for key in ("from", "to", "turbines", "length_m")}
            | {"path": shapely.get_coordinates(shapely.from_wkt(row["path"]))}
            for row in rows
            if row["solution"] == str(solution)
        ]
        metres = assert_can_be_laid(links, layout, site.substations, 6, area=site.boundary, obstacles=site.obstacles)
        assert metres == pytest.approx(1000 * float(figures["cable_km"]), abs=0.01)
        assert loaded.front.networks[solution].cost_eur == pytest.approx(float(figures["cable_eur"]))
    assert wfo.evaluate(run.case, run.layout).networks[0].links() == run.network.links() == loaded.network.links()


@pytest.mark.slow
def test_exports_hold_the_cables(run, tmp_path):
    features = json.loads(wfo.export(run, format="geojson")[0].read_text())["features"]
    kinds = [feature["properties"]["kind"] for feature in features]
    assert (kinds.count("cables"), kinds.count("substation")) == (12, 2)
    assert [int(row["to"]) for row in rows_of(wfo.export(run)[1])] == run.network.to.tolist()
    assert wfo.export(run, format="kml")[0].read_text().count("<LineString>") == 12
    (path,) = wfo.export(run, format="windio")
    (again,) = wfo.evaluate(wfo.load_case(path)).networks
    assert again.is_given and (again.to.tolist(), again.type_of.tolist()) == (
        run.network.to.tolist(),
        run.network.type_of.tolist(),
    )
    pytest.importorskip("windIO").validate(path, "plant/wind_energy_system")
    assert pytest.importorskip("pyogrio").read_info(wfo.export(run, format="gpkg")[0], layer="cables")["features"] == 12


@pytest.mark.slow
def test_a_genetic_search_has_networks_too(run):
    result = wfo.optimize(run.case, "hybrid5", generations=2, population=12)
    assert_can_be_laid(result.network.links(), result.layout, run.case.site.substations, 6)


@pytest.mark.slow
def test_the_command_line(tmp_path):
    layout = write(tmp_path, "layout.csv", table("x,y", grid(4, 3)))
    options = (
        "evaluate",
        "--layout",
        layout,
        "--cable",
        "network",
        "--substation",
        "-900,0",
        "--substation",
        "2500,900",
    )
    figures = cli_json(*options, "--set", "cable.capacity=3")
    assert assert_can_be_laid(figures["cables"], grid(4, 3), [(-900, 0), (2500, 900)], 3) == pytest.approx(
        1000 * figures["cable_km"]
    )
    assert figures["cable_eur"] == pytest.approx(513_000 * figures["cable_km"])
    assert "cable.max_turbines=5" in cli(*options, "--set", "cable.max_turbines=5", status=2).stderr
