import shutil

import pytest
import yaml

import wfo
from support import ROOT, package_folder, power, reference_data, warnings_of, write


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


def test_each_windio_example_loads():
    pytest.importorskip("netCDF4")
    roles = {
        "wind_energy_system": "case",
        "plant_energy_site": "boundary",
        "plant_energy_resource": "wind",
        "plant_wind_farm": "layout",
        "plant_energy_turbine": "turbine",
    }
    paths = list((package_folder("windIO") / "examples" / "plant").glob("*/*.yaml"))
    for path in paths:
        role = roles[path.parent.name]
        case = wfo.load_case(**{role: path}, turbines=4 if role in ("boundary", "wind") else None)
        assert case.wake_free_power_mw() > 0
        assert (case.local_climate is not None) == path.stem.startswith(("Gridded", "WTResource"))
        assert case.is_mixed == (path.stem == "multiple_types")
    assert len(paths) > 25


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


REFERENCE_WAKE = {"wake": "jensen", "superposition": "squared", "settings": {"wake.k": 0.05, "wake.rotor": "centre"}}


@pytest.mark.parametrize(("layout", "gwh"), [("Regular", 3385.511), ("Irregular", 3429.626)])
def test_the_740_mw_plant_has_its_published_energy(layout, gwh):
    path = reference_data("iea-740", f"ROWP_{layout}_System.yaml")
    case = wfo.load_case(path, sectors="linear", directions=360, curve_ends="hold", min_spacing="2D", crs="EPSG:25831")
    assert wfo.evaluate(case, **REFERENCE_WAKE).aep_gwh[0] == pytest.approx(gwh, abs=0.01)
    assert (case.plugins["wake"], case.site.substation) == ("jensen", (497620.7, 5730622.0))
    assert case.rose().weight.sum() == pytest.approx(0.907, abs=5e-4)


def test_the_2200_mw_plant_is_a_list_of_farms_with_an_include_missing():
    case, said = warnings_of(reference_data("iea-2200", "wind_energy_system.yaml"))
    assert (case.turbines, case.turbine.rating_kw) == (100, pytest.approx(22_000, rel=1e-4))
    assert "bathymetry.nc, which is not there" in said
    assert wfo.load_case(f"{reference_data('iea-2200', 'wind_energy_system.yaml')}#*mid").turbines == 33


def test_ards_example():
    case = wfo.load_case(reference_data("public", "ard", "examples", "01_onshore", "inputs", "windio.yaml"))
    assert (case.turbines, case.site.substation, case.wind.height_m) == (25, (100, 100), 90)
    assert case.turbine.rating_kw == pytest.approx(3400, rel=0.01)


def system(folder, analysis="", site=""):
    shutil.copytree(ROOT / "tests" / "inputs" / "windio-turbine-key", folder, dirs_exist_ok=True)
    text = (folder / "system.yaml").read_text().replace("site:\n", f"site:\n{site}", 1)
    return write(folder, "system.yaml", f"{text}attributes: {{analysis: {{{analysis}}}}}\n")


def test_windios_analysis_is_used_and_options_win(tmp_path):
    asked = (
        "wind_deficit_model: {name: Jensen, wake_expansion_coefficient: {k_a: 0.05}}, blockage_model: {name: Rathmann},"
        "superposition_model: {ws_superposition: Squared}, rotor_averaging: {wake_averaging: center}"
    )
    case, said = warnings_of(system(tmp_path, asked))
    plain = wfo.load_case(system(tmp_path))
    assert power(case) == power(plain, **REFERENCE_WAKE) != power(plain)
    assert power(case, wake="gaussian") == power(plain)
    assert said.endswith("of its analysis: blockage_model.name = Rathmann.")


def test_windios_gaussian_with_a_fixed_growth(tmp_path):
    case = wfo.load_case(
        system(tmp_path, "wind_deficit_model: {name: Bastankhah2014, wake_expansion_coefficient: {k_a: 0.03}}")
    )
    sigma = 0.03 * 5 + 0.2 * (0.5 + 0.5 / 0.2**0.5) ** 0.5
    second = case.turbine.power_at(8 * (1 - 0.8 / 8 / sigma**2) ** 0.5)
    assert wfo.evaluate(case, case.layout[:2]).power_mw[0] == pytest.approx((1600 + second) / 1000, rel=1e-5)


def test_a_missing_include_is_an_error_only_if_it_is_needed(tmp_path):
    assert "gone.nc, which is not there" in warnings_of(system(tmp_path, site="  bathymetry: !include gone.nc\n"))[1]
    with pytest.raises(wfo.InputError, match=r"line 3: includes .*gone\.yaml"):
        wfo.load_case(system(tmp_path, site="  exclusions: !include gone.yaml\n"))


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.rld", "?", "NRG logger.*SymphoniePRO"),
        ("a.dxf", "?", "CAD drawing.*ogr2ogr"),
        ("a.grib", "?", "GRIB.*cdo"),
        ("a.tab", "!table\n!version 300", "MapInfo.*ogr2ogr"),
        ("a.yaml", "farm: {}\nflow_field: {}", "FLORIS input file.*--turbine"),
    ],
)
def test_a_format_that_is_not_read_is_named_with_the_way_to_convert_it(tmp_path, name, content, message):
    with pytest.raises(wfo.InputError, match=message):
        wfo.load_case(wind=write(tmp_path, name, content))
