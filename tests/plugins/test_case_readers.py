import pytest
import yaml

import wfo
from support import ROOT, package_folder, reference_data, write


def stated_mwh(path):
    return yaml.safe_load(path.read_text())["definitions"]["plant_energy"]["properties"]["annual_energy_production"][
        "default"
    ]


@pytest.mark.parametrize(("turbines", "mwh"), [(16, 366941.57116), (36, 737883.09851), (64, 1294974.2977)])
def test_the_built_in_iea37_cases_have_the_published_energy(turbines, mwh):
    scores = wfo.evaluate(wfo.load_case(f"IEA37_{turbines}"))
    assert 1000 * scores.aep_gwh == pytest.approx(mwh, rel=1e-6)
    assert scores.feasible.all()


def test_every_iea37_layout_has_its_published_energy():
    folder = reference_data("iea37")
    # These two point to the wrong rose or state a stale figure.
    corrected = {"iea37-ex-opt4.yaml": 2_851_096.41, "debo.yaml": 2_913_220.60}
    layouts = [path for path in folder.glob("*/*.yaml") if "position:" in path.read_text()]
    assert len(layouts) == 10
    for path in layouts:
        case = wfo.load_case(path, wind=path.with_name("iea37-windrose-cs4.yaml") if path.name in corrected else None)
        assert 1000 * wfo.evaluate(case).aep_gwh == pytest.approx(
            corrected.get(path.name) or stated_mwh(path), rel=1e-5
        ), path


def test_a_submission_outside_its_circle_is_scored_and_named():
    (broken,) = wfo.evaluate(wfo.load_case(reference_data("iea37", "cs1", "iea37-par12-opt16.yaml"))).violations[0]
    assert broken.startswith("boundary")
    assert "3.5" in broken


def test_each_windio_example_loads_or_is_refused_by_name():
    pytest.importorskip("netCDF4")
    roles = {
        "wind_energy_system": "case",
        "plant_energy_site": "boundary",
        "plant_energy_resource": "wind",
        "plant_wind_farm": "layout",
        "plant_energy_turbine": "turbine",
    }
    refused = set()
    paths = list((package_folder("windIO") / "examples" / "plant").glob("*/*.yaml"))
    for path in paths:
        try:
            role = roles[path.parent.name]
            assert wfo.load_case(**{role: path}, turbines=9 if role == "boundary" else None).wake_free_power_mw() > 0
        except wfo.InputError as error:
            assert "does not model" in str(error)
            refused.add(path.stem.removesuffix("_nc"))
    assert len(paths) > 25
    assert refused == {"GriddedResource", "WTResource", "multiple_types", "timeseries_vertical_variation"}


def test_windios_case_study_3_has_the_benchmarks_energy():
    path = (
        package_folder("windIO")
        / "examples"
        / "plant"
        / "wind_energy_system"
        / "IEA37_case_study_3_wind_energy_system.yaml"
    )
    assert 1000 * wfo.evaluate(wfo.load_case(path), wake="iea37").aep_gwh == pytest.approx(938_573.6295, rel=1e-5)


def test_a_case_file_of_format_1():
    case = wfo.load_case(ROOT / "tests" / "formats" / "case-1" / "case.toml")
    assert (case.name, case.turbines, case.turbine.diameter_m, case.turbulence) == ("Sample site", 24, 120, 0.07)
    assert (case.site.min_spacing_m, case.site.setback_m, case.site.crs) == (360, 60, "EPSG:32631")
    assert (case.plugins["cable"], case.settings["cable.capacity"]) == ("strings", 6)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('name = "a"\nturbnes = 3', "line 2: there is no key 'turbnes'. Did you mean turbines"),
        ('turbines = "many"', "line 1: turbines must be a whole number"),
        ("[settings]\nturbines = 3", "Move it above"),
        ("turbines = ", "not valid TOML"),
        ('wind = "gone.csv"', "gone.csv: cannot be read"),
    ],
)
def test_faults_in_a_case_file(tmp_path, content, message):
    with pytest.raises(wfo.InputError, match=message):
        wfo.load_case(write(tmp_path, "case.toml", content))
