"""Night modes: what they cost, how they are chosen, and that every output carries them."""

import itertools
import json
import shutil
import signal

import numpy as np
import pytest

import wfo
from browser import opened
from land import HEATH, IIB, MIDDLE, at_receptors, heath, on_land, plain_noise_db, pywake_gwh
from support import GENETIC, ROOT, assert_sound, cli, cli_json, rows_of, table, write

NAMES = ["standard", "n105", "n104", "n103", "n101", "n99"]
MODES = np.arange(23) % 6
slow = pytest.mark.slow


@pytest.fixture(scope="module")
def site():
    return heath(limit="noise")


def assert_quiet_enough(result):
    assert_sound(result)
    for layout, modes in zip(result.front.layouts, result.front.night_modes, strict=True):
        assert (
            plain_noise_db(result.case, layout, modes) <= result.case.site.receptors.own("night_limit_db") + 1e-3
        ).all()
    again = wfo.evaluate(result.case, result.front.layouts, night_modes=result.front.night_modes)
    assert again.power_mw == pytest.approx(result.front.power_mw, abs=1e-5)


@pytest.mark.parametrize(("hours", "share"), [(None, 1 / 3), (12, 0.5)])
def test_the_night_is_its_share_of_a_farm_with_those_curves(hours, share):
    loud, quiet = (
        wfo.evaluate(heath(turbine=f"{HEATH / 'turbine.csv'}#mode={mode}", sound=None)) for mode in ("standard", "n101")
    )
    scores = wfo.evaluate(heath(night_hours=hours), night_modes="n101")
    assert scores.power_mw == pytest.approx((1 - share) * loud.power_mw + share * quiet.power_mw, rel=1e-5)
    assert scores.wake_loss == pytest.approx(loud.wake_loss)


@slow
def test_energy_against_pywake(site):
    pytest.importorskip("py_wake")
    assert wfo.evaluate(site, night_modes=MODES).aep_gwh[0] == pytest.approx(pywake_gwh(site, site.layout, MODES), 1e-5)


def test_a_layouts_column_is_scored_and_a_fixed_turbine_keeps_its_mode(site, tmp_path):
    rows = [(*place, NAMES[mode].upper()) for place, mode in zip(site.layout, MODES, strict=True)]
    stated = heath(layout=write(tmp_path, "ours.csv", table("x,y,night_mode", rows)))
    assert wfo.evaluate(stated).power_mw == wfo.evaluate(site, night_modes=MODES).power_mw
    case = heath(fixed=write(tmp_path, "built.csv", table("x,y,night_mode", rows[5:7])))
    assert wfo.evaluate(case, night_modes="best").mode_names(0)[:2] == ["n99", "standard"]
    with pytest.raises(wfo.InputError, match=r"wrong\.csv: turbine 1 has the night mode 'n100'.*n101"):
        heath(layout=write(tmp_path, "wrong.csv", table("x,y,night_mode", [(*rows[0][:2], "n100")])))


@pytest.mark.parametrize("seed", range(3))
def test_the_best_modes_are_the_best_of_all(seed):
    rng = np.random.default_rng(seed)
    layout = MIDDLE + 450 * np.array([[0, 0], [1, 0], [0, 1], [1, 1]]) + rng.uniform(-40, 40, (4, 2))
    case = on_land(layout=layout, receptors=MIDDLE + 225 + 850 * np.exp(2j * np.pi * rng.random((5, 1))).view(float))
    every = np.array(list(itertools.product(range(6), repeat=4)))
    limit_db = plain_noise_db(case, layout, [0] * 4).max() - 2.5
    kept = every[[plain_noise_db(case, layout, modes).max() <= limit_db for modes in every]]
    most = wfo.evaluate(case, layout[None].repeat(len(kept), axis=0), night_modes=kept).power_mw.max()
    best = wfo.evaluate(case, night_modes="best", limit="noise", settings={"noise.night_limit_db": limit_db})
    assert best.feasible[0] and best.power_mw[0] == pytest.approx(most, rel=1e-4)


def test_if_no_modes_will_do_the_layout_is_said_to_break_the_limit(site):
    scores = wfo.evaluate(site, night_modes="best", settings={"noise.margin_db": 8})
    assert not scores.feasible[0] and "n99" in scores.mode_names(0)


@pytest.mark.parametrize(
    ("given", "cause"), [([0, 1], "each of the 23 turbines"), (6, "no night mode 6"), ("n1", "Choose from: standard")]
)
def test_wrong_modes_are_refused(site, given, cause):
    with pytest.raises(wfo.InputError, match=cause):
        wfo.evaluate(site, night_modes=given)


@pytest.fixture(scope="module")
def searched(tmp_path_factory):
    case = wfo.load_case(HEATH / "case.toml", turbines=22)
    return wfo.optimize(case, generations=8, out=tmp_path_factory.mktemp("heath"))


@slow
def test_places_and_modes_together_beat_the_best_modes_of_a_layout_that_ignores_noise():
    case, options = heath(turbines=22, limit="noise"), {"objective": "power", "generations": 20}
    assert_quiet_enough(together := wfo.optimize(case, **options))
    after = wfo.evaluate(case, wfo.optimize(case, **options, limit="none").layout, night_modes="best")
    assert together.front.night_modes.any() and together.front.power_mw[0] > after.power_mw[0]


@slow
@pytest.mark.parametrize("algorithm", [*GENETIC, "random-search"])
def test_every_algorithm_gives_a_feasible_front_with_modes(algorithm):
    case = heath(turbines=22, limit=["noise", "turbulence"])
    assert_quiet_enough(result := wfo.optimize(case, algorithm, generations=3, population=12, settings=IIB))
    assert result.front.night_modes.any() and result.front.feasible.all()


@slow
@pytest.mark.parametrize(
    ("site", "models"),
    [
        ({"pattern": "rows", "turbines": 18}, {}),
        ({"max_move": "1D"}, {}),
        ({"turbines": 18}, {"cable": "network", "settings": {"cable.effort": 0.1}}),
    ],
)
def test_modes_go_with_other_limits_and_with_networks(site, models):
    assert_quiet_enough(wfo.optimize(heath(limit="noise", **site), generations=4, objective="utility", **models))


@slow
def test_a_stopped_run_resumes_exactly(site, tmp_path):
    def interrupt(progress):
        if progress.generation == 2:
            signal.raise_signal(signal.SIGINT)

    assert not wfo.optimize(site, generations=5, out=tmp_path, progress=interrupt).finished
    resumed, whole = wfo.resume(tmp_path).front, wfo.optimize(site, generations=5, threads=1).front
    assert (resumed.layouts == whole.layouts).all() and (resumed.night_modes == whole.night_modes).all()


@slow
def test_a_stored_run_on_land_opens_whole_and_goes_on(tmp_path):
    result = wfo.load_result(folder := shutil.copytree(ROOT / "tests" / "formats" / "land-run-4", tmp_path / "run"))
    again = wfo.evaluate(result.case, result.layout, night_modes=result.night_modes)
    assert len(set(result.night_modes)) > 1 and again.power_mw[0] == pytest.approx(result.chosen_figures["power_mw"])
    assert again.row(0)["receptors"][0] == pytest.approx(result.chosen_figures["receptors"][0], abs=0.02)
    assert wfo.resume(folder, generations=1).is_feasible


@slow
@pytest.mark.parametrize("format", ["csv", "geojson", "gpkg", "shapefile", "kml"])
def test_an_export_reads_back_with_its_modes_and_receptors(searched, format):
    paths = wfo.export(searched, format=format)
    houses = next((path for path in paths if "receptor" in path.name and path.suffix == paths[0].suffix), paths[0])
    case = wfo.load_case(HEATH / "case.toml", layout=paths[0], receptors=houses, crs="EPSG:25832")
    assert case.mode_names(case.night_modes) == searched.night_modes
    found, expected = at_receptors(case), searched.front.receptor_columns(searched.chosen)
    for column in ("night_db", "night_limit_db", "day_limit_db", "flicker_limit_h", "ground_m"):
        assert found[column].tolist() == pytest.approx(expected[column], abs=0.02)
    assert found.name.tolist() == expected["name"]


@slow
def test_the_folder_and_the_report_show_modes_and_receptors(searched):
    figures, folder = searched.chosen_figures, searched.folder
    rows = [row for row in rows_of(folder / "layouts.csv") if row["solution"] == str(searched.chosen)]
    assert [row["night_mode"] for row in rows] == searched.night_modes
    assert json.loads((folder / "run.json").read_text())["chosen"]["receptors"] == figures["receptors"]
    steps = figures["energy_gwh"]
    assert steps["gross"] - steps["wakes"] - steps["night modes"] == pytest.approx(figures["aep_gwh"])
    with opened(folder) as page:
        assert page.locator("#layout .receptors rect").count() == page.locator("#receptors tr").count() - 1 == 81
        assert page.locator("#layout .quiet circle").count() == sum(name != "standard" for name in searched.night_modes)
        assert "Night modes" in page.inner_text("#energy") and "over a limit" not in page.inner_text("#map-key")
        assert page.locator("#map-of-noise").is_visible() and page.locator("#map-of-flicker").is_visible()
        page.click("#show-baseline")
        assert "over a limit" in page.inner_text("#map-key")


@slow
def test_the_sample_on_land_from_the_command_line(tmp_path):
    cli("init", tmp_path, "--onshore")
    loud, best = (cli_json("evaluate", tmp_path, *more) for more in ([], ["--night-modes", "best"]))
    assert {"name", "day_db", "night_db", "flicker_h", "flicker_min_day"} <= set(best["receptors"][0])
    assert "noise" in str(loud["violations"]) and "noise" not in str(best["violations"])
    assert best["aep_gwh"] < loud["aep_gwh"] and "export" not in best["costs_eur"] and best["utility"] == "onshore"


@pytest.mark.slow
def test_the_default_search_keeps_a_fixed_turbines_mode(tmp_path):
    x, y = heath().layout[0]
    case = heath(turbines=8, limit="noise", fixed=write(tmp_path, "built.csv", f"x,y,night_mode\n{x},{y},n99\n"))
    front = wfo.optimize(case, generations=2).front
    assert {front.mode_names(row)[0] for row in range(len(front))} == {"n99"}
    assert wfo.evaluate(case, night_modes="n103").mode_names(0) == ["n99"] + ["n103"] * 7


def test_it_is_said_if_no_modes_will_do():
    with pytest.warns(wfo.WfoWarning, match="No night modes keep every limit"):
        wfo.evaluate(heath(), night_modes="best", settings={"noise.margin_db": 9})
