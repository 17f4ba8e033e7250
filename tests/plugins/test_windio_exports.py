"""Each kind of case, exported and read by the windIO package itself."""

import contextlib

import numpy as np
import pytest

import wfo
from support import ROOT, warnings_of, write
from wfo.plugin import read_yaml
from wfo_plugins.exporter.yaml_parts import yaml_text

BASE = "../base/case.toml"
CASES = {
    "a name like a number": {"case": BASE, "turbine": "turbine.yaml"},
    "mixed types": {
        "case": BASE,
        "layout": "mixed.csv",
        "turbine": ["t1.csv", "t2.csv"],
        "shear": 0.14,
        "wind_height": 100,
    },
    "depths": {"case": BASE, "depth": "depth.tif", "foundations": "../base/foundations.csv"},
    "depths in degrees, with land": {
        "boundary": "../land-as-water/site.geojson",
        "depth": "../land-as-water/grid.nc",
        "turbines": 3,
    },
    "exclusions": {"case": BASE, "exclude": "../exclusions-dropped/zones.csv"},
    "a series": {"case": BASE, "wind": "../part-year-series/mast.csv"},
    "a varying resource": {
        "layout": "../rsf-hub-heights/layout.csv",
        "wind": "../rsf-hub-heights/site.rsf",
        "shear": 0.2,
    },
    "a network": {"case": ROOT / "examples" / "small-site" / "case.toml", "turbines": 6},
    "a cubic curve": {"case": "iea37-16"},
}
WORDS = [
    "15E3",
    "1e3",
    "no",
    "NO",
    "on",
    "y",
    "0o17",
    "1_000",
    "1:30",
    ".5",
    "2021-01-01",
    "null",
    "~",
    "0x1F",
    "=",
    "+.inf",
]


def exported(folder, name):
    with contextlib.chdir(ROOT / "tests" / "inputs" / "windio-export"):
        case = wfo.load_case(**CASES[name])
    scores = wfo.evaluate(case, out=folder / "a")
    return case, scores, wfo.export(folder / "a", format="windio")[0]


@pytest.mark.parametrize("name", CASES)
@pytest.mark.slow
def test_windio_finds_the_same_plant(tmp_path, name):
    windio = pytest.importorskip("windIO")
    case, _, path = exported(tmp_path, name)
    windio.validate(path, "plant/wind_energy_system")
    farm = windio.load_yaml(path)["wind_farm"]
    (layout,) = farm["layouts"]
    types = (
        [farm["turbine_types"][key] for key in layout["turbine_types"]]
        if case.is_mixed
        else [farm["turbines"]] * case.turbines
    )
    own = [case.types[place] for place in case.own_types(case.turbines)]
    assert [(kind["name"], kind["rotor_diameter"]) for kind in types] == [(kind.name, kind.diameter_m) for kind in own]
    assert np.column_stack([layout["coordinates"][axis] for axis in "xy"]).tolist() == case.layout.tolist()


@pytest.mark.parametrize("name", ["depths", "depths in degrees, with land"])
def test_the_bathymetry_reads_back(tmp_path, name):
    case, scores, path = exported(tmp_path, name)
    again = wfo.load_case(path, foundations=ROOT / "tests" / "inputs" / "base" / "foundations.csv")
    assert again.site.depth.at(case.layout) == pytest.approx(case.site.depth.at(case.layout))
    if "foundations_eur" in scores.extras:
        assert wfo.evaluate(again).extras["foundations_eur"] == pytest.approx(16.1e6, abs=0.05e6)


def test_words_stay_words_in_either_version_of_yaml(tmp_path):
    path = write(tmp_path, "a.yaml", yaml_text({"words": WORDS}))
    assert read_yaml(path).value == read_yaml(path, version="1.2").value == {"words": WORDS}
    assert pytest.importorskip("windIO").load_yaml(path) == {"words": WORDS}


def test_yaml_is_read_as_windio_reads_it(tmp_path):
    path = write(tmp_path, "a.yaml", "values: [NO, on, yes, true, 1e3, 030, 0o17, 0x1F, 1:30, -.inf, ~]\n")
    assert read_yaml(path, version="1.2").value == pytest.importorskip("windIO").load_yaml(path)


@pytest.mark.parametrize(("k_a", "k_b", "is_told"), [(0.38, 0.004, True), (0, 0.04, True), (0.004, 0.38, False)])
def test_an_implausible_wake_growth_is_told(tmp_path, k_a, k_b, is_told):
    *_, path = exported(tmp_path, "a name like a number")
    wake = {"name": "Bastankhah2014", "wake_expansion_coefficient": {"k_a": k_a, "k_b": k_b}}
    path.write_text(path.read_text() + yaml_text({"attributes": {"analysis": {"wind_deficit_model": wake}}}))
    assert ("Are they swapped?" in warnings_of(path)[1]) == is_told
