"""Searches among neighbours, fixed turbines, mixed types and a varying wind, where the answer is known."""

import numpy as np
import pytest

import wfo
from support import assert_sound, problem_of, table, turbine_file, wrg_file, write
from wfo.plugin import hookimpl

pytestmark = pytest.mark.slow
EVEN = np.full(12, 1 / 12)
SQUARE = "POLYGON ((0 0, 3000 0, 3000 3000, 0 3000, 0 0))"


def best_layout(case, generations=6):
    result = wfo.optimize(case, objective="power", generations=generations)
    assert_sound(result)
    return result.layout


@pytest.fixture
def everything(tmp_path):
    rows = [(400 + 500 * (n % 3), 400 + 600 * (n // 3), "ab"[n % 2]) for n in range(9)]
    return wfo.load_case(
        layout=write(tmp_path, "layout.csv", table("x,y,type", rows)),
        turbine=[turbine_file(tmp_path, "a", 80, 70), turbine_file(tmp_path, "b", 110, 95)],
        wind=wrg_file(tmp_path, lambda x, y: (EVEN, 7 + x / 1000, 2)),
        boundary=write(tmp_path, "site.wkt", SQUARE),
        fixed=[[400, 400], [900, 400]],
        neighbours=[[2700, 500 * n] for n in range(8)],
        shear=0.15,
        max_area=3,
    )


def test_anneal_climbs_the_hills(tmp_path):
    tops = np.array([[600, 2400], [1200, 600], [2400, 1800]])
    wind = wrg_file(tmp_path, lambda x, y: (EVEN, 10 if [x, y] in tops.tolist() else 7, 2))
    layout = best_layout(
        wfo.load_case(wind=wind, layout=[[0, 0], [300, 0], [0, 3000]], min_spacing=290, max_area="none")
    )
    assert np.hypot(*(layout[:, None] - tops).T).min(axis=1).max() < 15


@pytest.mark.parametrize("rows", [2, 12])
def test_anneal_leaves_the_neighbours(tmp_path, rows):
    """Few are computed, and many are taken from a map."""
    wall = [[-300 - 300 * row, 200 * n] for row in range(rows) for n in range(16)]
    site = write(tmp_path, "site.wkt", SQUARE)
    layout = best_layout(wfo.load_case(boundary=site, layout=[[0, 500], [0, 1500], [0, 2500]], neighbours=wall))
    assert layout[:, 0].min() > 2700


def test_a_free_turbine_does_as_well_as_in_the_corner_furthest_from_the_fixed(tmp_path):
    wind = wrg_file(tmp_path, lambda x, y: (EVEN, 9, 2))
    fixed = [[0, 0], [150, 0], [0, 300]]
    case = wfo.load_case(wind=wind, boundary=write(tmp_path, "site.wkt", SQUARE), fixed=fixed, turbines=4)
    found, far = wfo.evaluate(case, [best_layout(case), [*fixed, [3000, 3000]]]).power_mw
    assert found > far * (1 - 2e-4)


def test_the_map_of_many_neighbours_is_close_to_their_wakes(horns_rev):
    case = wfo.load_case(layout=horns_rev.layout[:16], neighbours=horns_rev.layout[24:])
    layouts = (
        case.layout + np.random.default_rng(0).uniform(-150, 150, (5, 16, 2)) - np.outer(range(5), [400, 0])[:, None]
    )
    exact = wfo.evaluate(case, layouts)
    assert exact.extras["neighbour_wake_loss"].min() > 0.003
    assert problem_of(case).evaluate(layouts, "full").power_mw == pytest.approx(exact.power_mw, rel=2e-3)


@pytest.mark.parametrize("algorithm", ["anneal", "hybrid5", "nsga2", "vcega", "random-search"])
def test_every_search_takes_everything_at_once(everything, algorithm):
    generations = 4 if algorithm == "anneal" else 15
    result = wfo.optimize(everything, algorithm, generations=generations, population=40)
    assert_sound(result)
    assert result.front.power_mw[-1] > 1.05 * result.baseline.power_mw[0]


def test_a_repair_that_knows_nothing_of_fixed_turbines_cannot_move_them(small):
    class Shift:
        name = "shift"

        def repair(self, layouts, fallback, problem, rng):
            return fallback + rng.uniform(-300, 300, (len(layouts), 1, 2))

    class Plugin:
        @hookimpl
        def wfo_repair(self):
            return Shift

    wfo.register(Plugin())
    case = wfo.load_case(layout=small.layout, fixed=small.layout[:2], max_area=2.2)
    assert_sound(wfo.optimize(case, "nsga2", repair="shift", generations=2, population=20))


def test_a_folder_and_its_exports_keep_the_whole_plant(everything, tmp_path):
    result = wfo.optimize(everything, "nsga2", generations=1, population=8, out=tmp_path / "run")
    stored = wfo.load_result(tmp_path / "run")
    row = wfo.evaluate(stored.case, stored.layout).row(0)
    for name, values in stored.front.columns().items():
        assert values[stored.chosen] == pytest.approx(row[name], abs=1e-5)
    assert all(words in (tmp_path / "run" / "report.html").read_text() for words in ("with blockage", "The neighbours"))
    alone_mw = row["power_mw"] * (1 - row["own_wake_loss"]) / (1 - row["wake_loss"])
    with pytest.warns(UserWarning, match="neighbours are not written"):
        (system,) = wfo.export(result, format="windio")
    assert wfo.evaluate(wfo.load_case(system)).power_mw == pytest.approx(alone_mw, rel=1e-5)
    pytest.importorskip("windIO").validate(system, "plant/wind_energy_system")
    for format in ("csv", "geojson"):
        (path,) = wfo.export(result, format=format)
        again = wfo.load_case(layout=path, turbine=[tmp_path / "a.csv", tmp_path / "b.csv"])
        assert again.type_of.tolist() == everything.type_of[:9].tolist()
    with pytest.raises(wfo.InputError, match="one turbine type"):
        wfo.export(result, format="iea37")
