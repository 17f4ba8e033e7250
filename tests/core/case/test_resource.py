"""A wind resource that varies over the site."""

import numpy as np
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

import wfo
from support import power, reference_data, warnings_of, wrg_file, write
from wfo.geometry.survey import Survey

EVEN = np.full(12, 1 / 12)


def slope(x, y):
    return EVEN, 7 + x / 1000, 2


def lone_mw(folder, a):
    uniform = wrg_file(folder, lambda x, y: (EVEN, a, 2), nodes=1, name="uniform.wrg")
    return power(wfo.load_case(wind=uniform, layout=[[0, 0]]))


@pytest.mark.parametrize("name", ["site.wrg", "site.rsf"])
def test_a_lone_turbine_meets_the_climate_of_its_place(tmp_path, name):
    case = wfo.load_case(wind=wrg_file(tmp_path, slope, name=name), layout=[[900, 450]])
    assert case.wind.weibull_a == pytest.approx(7.9)
    scores = wfo.evaluate(case, [[[900, 450]], [[3000, 3000]]])
    assert scores.power_mw == pytest.approx([lone_mw(tmp_path, 7.9), lone_mw(tmp_path, 10)], rel=1e-6)
    assert scores.wake_loss == pytest.approx(0, abs=1e-6)


@given(seed=st.integers(0, 10**6), on_grid=st.booleans())
def test_a_plane_is_interpolated_exactly_and_only_where_it_is_known(seed, on_grid):
    import shapely

    rng = np.random.default_rng(seed)
    points = 100.0 * np.argwhere(rng.random((8, 8)) < 0.9) if on_grid else rng.uniform(0, 700, (12, 2))
    survey, places = Survey(points), rng.uniform(-100, 800, (200, 2))
    blend, inside = survey.at(places), shapely.contains_xy(survey.area, *places.T)
    assert survey.is_grid == on_grid
    assert blend.of(points @ [2, -3])[inside] == pytest.approx(places[inside] @ [2, -3])
    assert blend.covered[inside].all()
    assert (
        shapely.distance(survey.area.union(shapely.multipoints(points)), shapely.points(places[blend.covered])).max()
        <= 1
    )
    assert survey.at(points).covered.all()


def test_off_the_grid_is_an_error(tmp_path):
    path = wrg_file(tmp_path, lambda x, y: None if x == y == 1200 else slope(x, y))
    for place in ([3010, 500], [1000, 1000]):
        with pytest.raises(wfo.InputError, match=rf"1 of the turbines stand off the grid of site.wrg.*\({place[0]}"):
            wfo.load_case(wind=path, layout=[[0, 0], place])
    with pytest.raises(wfo.InputError, match="off the grid"):
        wfo.evaluate(wfo.load_case(wind=path, layout=[[0, 0]]), [[-10, 0]])


def test_a_damaged_grid_is_named(tmp_path):
    lines = wrg_file(tmp_path, slope).read_text().splitlines()
    assert "cut short" in warnings_of(wind=write(tmp_path, "a.wrg", "\n".join(lines[:20])), layout=[[0, 0]])[1]
    with pytest.raises(wfo.InputError, match=r"a.wrg.*\(0, 0\) is there 2 times"):
        wfo.load_case(wind=write(tmp_path, "a.wrg", "\n".join([*lines, lines[1]])), layout=[[0, 0]])


def resource_file(folder, dims, a, **axes):
    fields = {"weibull_a": {"data": a, "dims": dims}, "weibull_k": {"data": 2, "dims": []}}
    fields["sector_probability"] = {"data": EVEN.tolist(), "dims": ["wind_direction"]}
    resource = {"wind_direction": list(range(0, 360, 30)), **axes, **fields}
    return write(folder, "resource.yaml", yaml.safe_dump({"name": "site", "wind_resource": resource}))


def test_a_windio_grid_in_any_order_of_axes_and_between_its_heights(tmp_path):
    a = [[[6, 8], [6, 8]], [[8, 10], [8, 10]]]
    path = resource_file(tmp_path, ["height", "y", "x"], a, x=[0, 1000], y=[500, 0], height=[50, 90])
    assert power(wfo.load_case(wind=path, layout=[[250, 100]])) == pytest.approx(lone_mw(tmp_path, 7.5), rel=1e-6)


def test_a_windio_resource_for_each_turbine_of_the_layout(tmp_path):
    path, layout = resource_file(tmp_path, ["wind_turbine"], [7, 9]), [[0, 0], [100, 900_000]]
    case = wfo.load_case(wind=path, layout=layout)
    assert case.lone_power_kw(case.layout[None])[0] / 1000 == pytest.approx(
        [lone_mw(tmp_path, 7), lone_mw(tmp_path, 9)]
    )
    with pytest.raises(wfo.InputError, match="cover no part of the site"):
        wfo.optimize(case)


def test_florises_grid_gives_florises_odds():
    floris, path = pytest.importorskip("floris"), reference_data("public", "floris", "wrg_test.wrg")
    layout = np.array([[200.0, 300], [900, 1700]])
    theirs = floris.WindRoseWRG(str(path), wind_speeds=np.arange(0.0, 60))
    theirs.set_layout(*layout.T)
    case = wfo.load_case(wind=path, layout=layout, hub_height=90, directions=12)
    expected = [rose.freq_table.sum(axis=0) @ case.turbine.power_at(rose.wind_speeds) for rose in theirs.wind_roses]
    assert case.lone_power_kw(layout[None])[0] == pytest.approx(expected, rel=1e-4)
