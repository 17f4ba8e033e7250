import json
import shutil

import numpy as np
import pytest
import shapely

import wfo
from peers import pywake_power
from support import ROOT, SMALL_SITE, package_folder, reference_data, rows_of

SITE = {
    "boundary": SMALL_SITE / "lease.geojson",
    "wind": SMALL_SITE / "mast.tab",
    "turbine": SMALL_SITE / "turbine.wtg",
    "shear": 0.1,
}


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    case = wfo.load_case(**SITE, exclude=SMALL_SITE / "shipping.geojson", turbines=10, substation=(18.03, 57.01))
    return wfo.optimize(
        case, generations=3, population=20, cable="strings", out=tmp_path_factory.mktemp("export") / "run"
    )


@pytest.mark.parametrize("format", ["csv", "geojson", "windio", "iea37", "gpkg", "shapefile", "kml"])
def test_a_layout_reads_back_to_the_millimetre(result, format):
    path = wfo.export(result.folder, 1, format)[0]
    assert wfo.load_case(**SITE, layout=path).layout == pytest.approx(result.front.layouts[1], abs=1e-3)


def test_geojson_is_in_the_users_longitude_and_latitude(result):
    features = json.loads(wfo.export(result.folder, format="geojson")[0].read_text())["features"]
    turbines = shapely.points(
        [feature["geometry"]["coordinates"] for feature in features if feature["properties"]["kind"] == "turbine"]
    )
    assert len(turbines) == 10
    assert shapely.distance(shapely.from_geojson(SITE["boundary"].read_text()), turbines).max() < 2e-8


def test_a_windio_file_is_valid_and_holds_the_whole_case(result):
    (path,) = wfo.export(result.folder, format="windio")
    case = wfo.load_case(path)
    scores = wfo.evaluate(case, cable="strings")
    assert scores.power_mw == pytest.approx(result.front.power_mw[result.chosen], rel=1e-6)
    assert scores.cable_km == pytest.approx(result.front.cable_km[result.chosen], rel=1e-6)
    assert case.site.region.area == pytest.approx(result.case.site.region.area)
    pytest.importorskip("windIO").validate(path, "plant/wind_energy_system")


def test_pywake_gives_an_exported_layout_the_same_energy(result):
    pytest.importorskip("py_wake")
    layout = np.array([[float(row["x"]), float(row["y"])] for row in rows_of(wfo.export(result.folder)[0])])
    assert pywake_power(result.case)(layout) == pytest.approx(result.front.power_mw[result.chosen], rel=1e-5)


def test_a_users_file_is_not_overwritten(result, tmp_path):
    (tmp_path / "mine.csv").write_text("mine")
    with pytest.raises(wfo.InputError, match="already exists"):
        wfo.export(result.folder, out=tmp_path / "mine.csv")
    with pytest.raises(wfo.InputError, match="--solution must be"):
        wfo.export(result.folder, 1000)


@pytest.mark.parametrize(("turbines", "to_beat_mwh"), [(16, 423_000), (36, 882_400), (64, 1_556_000)])
def test_the_example_records_hold_under_the_benchmarks_own_calculator(turbines, to_beat_mwh):
    path = ROOT / "examples" / "iea37" / f"best-{turbines}.yaml"
    scores = wfo.evaluate(wfo.load_case(f"iea37-{turbines}", layout=path))
    assert scores.feasible.all()
    assert 1000 * scores.aep_gwh[0] > to_beat_mwh
    package_folder("py_wake")
    from py_wake.examples.data.iea37 import iea37_aepcalc as calculator

    positions, turbine, rose = calculator.getTurbLocYAML(path)
    directions, frequencies, speed = calculator.getWindRoseYAML(path.parent / rose)
    *curve, diameter = calculator.getTurbAtrbtYAML(path.parent / turbine)
    assert calculator.calcAEP(positions, frequencies, speed, directions, diameter, *curve).sum() == pytest.approx(
        1000 * scores.aep_gwh[0], rel=1e-6
    )


def test_the_example_record_for_case_study_4(tmp_path):
    folder = shutil.copytree(reference_data("iea37", "cs3-4"), tmp_path / "cs4", copy_function=shutil.copyfile)
    folder.chmod(0o700)
    path = shutil.copy(ROOT / "examples" / "iea37" / "best-cs4.yaml", folder)
    scores = wfo.evaluate(wfo.load_case(path, boundary=folder / "iea37-boundary-cs4.yaml"))
    assert scores.feasible.all()
    assert 1000 * scores.aep_gwh[0] > 2_913_221


@pytest.mark.parametrize("name", ["a.gpkg", "a.kml", "a.shp.zip", "a.geojson"])
def test_a_map_holds_the_whole_site(result, tmp_path, name):
    (path,) = wfo.export(result.folder, out=tmp_path / name)
    case = wfo.load_case(**SITE | {"boundary": path}, layout=path)
    assert case.site.region.area == pytest.approx(result.case.site.region.area, rel=1e-3)
    assert case.site.substation == pytest.approx(result.case.site.substation, abs=1e-3)
    assert wfo.evaluate(case).power_mw[0] == pytest.approx(result.front.power_mw[result.chosen], rel=1e-5)
    zones = wfo.load_case(**SITE, exclude=path, turbines=3).site.exclusions
    assert zones.area == pytest.approx(result.case.site.exclusions.area, rel=1e-3)


def test_gdal_reads_our_kml(result):
    pyogrio = pytest.importorskip("pyogrio")
    assert pyogrio.read_info(wfo.export(result.folder, format="kml")[0], layer="turbine")["features"] == 10


@pytest.mark.slow
def test_pywakes_readers_open_our_iea37_files(result, tmp_path):
    package_folder("py_wake")
    from py_wake.examples.data.iea37 import iea37_reader as reader

    run = wfo.optimize(wfo.load_case("iea37-16"), generations=0, population=10, out=tmp_path / "run")
    farm, rose, turbine = wfo.export(run.folder, format="iea37")
    x, y, (mwh, binned) = reader.read_iea37_windfarm(farm)
    assert np.column_stack([x, y]) == pytest.approx(run.layout)
    assert (len(binned), sum(binned)) == (16, pytest.approx(mwh, rel=1e-6))
    assert [len(part) for part in reader.read_iea37_windrose(rose)] == [16, 1, 16]
    assert reader.read_iea37_windturbine(turbine)[1:3] == (110, 130)
    assert wfo.evaluate(wfo.load_case(farm)).aep_gwh[0] == pytest.approx(mwh / 1000)
    farm, rose = wfo.export(result.folder, format="iea37")
    assert len(reader.read_iea37_windfarm(farm)[0]) == 10
    assert len(next(reader.read_iea37_windrose(rose))) == 120
