"""Made-up files of ordinary kinds, each with its right value. Energy is in GWh a year."""

from pathlib import Path

import numpy as np
import pytest
import shapely

import wfo
from support import ROOT, warnings_of

BASE = {"case": "../base/case.toml"}
FARM = {"wind": "../plain/rose.csv", "turbine": "../plain/turbine.csv"}
ONE = {"layout": "../plain/one.csv", "turbine": "../plain/turbine.csv"}
CURVE = {"layout": "../plain/one.csv", "wind": "../plain/rose.csv"}
SHEAR = {"shear": 0.2}
INTEGRATED = ("curve-density-title", "wtg-modes-blended", "rsf-hub-heights")


@pytest.fixture
def load(monkeypatch):
    def in_folder(folder, options):
        monkeypatch.chdir(ROOT / "tests" / "inputs" / folder)
        return warnings_of(**options)

    return in_folder


def label(value):
    return " ".join(Path(str(part)).name for part in value.values()) if isinstance(value, dict) else None


@pytest.mark.parametrize(
    ("folder", "options", "gwh"),
    [
        ("units-in-preamble", ONE | {"wind": "logger.txt", "wind_columns": "speed=CH1Avg,direction=CH7Avg"}, "3.981"),
        ("units-in-preamble", ONE | {"wind": "logger.txt"}, "3.981"),
        ("vortex-header", ONE | SHEAR | {"wind": "series.txt"}, "7.02"),
        ("mast-number-as-height", ONE | SHEAR | {"wind": "mast.csv"}, "10.33"),
        ("windpro-export", ONE | {"wind": "flags.txt"}, "9.858"),
        ("windpro-export", ONE | {"wind": "bars.txt"}, "9.858"),
        ("windpro-export", ONE | {"wind": "flags.txt#flags=none"}, "7.886"),
        (
            "curve-density-title",
            CURVE | {"turbine": "curve.csv", "diameter": 115, "hub_height": 100, "air_density": 1.05},
            "9.372",
        ),
        ("grid-relative-wind", BASE | {"wind": "grid.nc"}, "98.14"),
        ("state-plane-feet", FARM | {"layout": "crs-column.csv"}, "58.52"),
        ("state-plane-feet", FARM | {"layout": "twice.csv"}, "58.52"),
        ("state-plane-feet", FARM | {"layout": "plain.csv", "crs": "EPSG:2276"}, "58.52"),
        ("state-plane-feet", FARM | {"layout": "plain.csv#crs=2276"}, "58.52"),
        ("register-other-plants", FARM | {"layout": "ours.csv", "neighbours": "register.geojson"}, "19.935"),
        ("floris-default-model", BASE | {"turbine": "turbine.yaml"}, "105.90"),
        ("series-by-turbine", ONE | {"wind": "series.csv#turbine=A1"}, "12.077"),
        ("series-by-turbine", ONE | {"wind": "series.csv#turbine=A2"}, "5.839"),
        ("part-year-series", ONE | {"wind": "mast.csv"}, "11.348"),
        ("part-year-series", ONE | {"wind": "mast.csv", "seasons": "balanced"}, "10.556"),
        ("wtg-modes-blended", CURVE | {"turbine": "modes.wtg", "air_density": 1.16}, "9.98"),
        ("rsf-hub-heights", ONE | SHEAR | {"layout": "layout.csv", "wind": "site.rsf"}, "35.52"),
        ("xlsx-percent", BASE | {"wind": "wind.xlsx"}, "107.91"),
        ("day-column-dd", ONE | {"wind": "buoy.txt"}, "9.429"),
        ("code-page-headings", ONE | {"wind": "utf8.csv", "wind_columns": "speed=风速,direction=风向"}, "9.429"),
        ("code-page-headings", ONE | {"wind": "mast.csv", "wind_columns": "speed=风速,direction=风向"}, "9.429"),
        ("code-page-headings", ONE | {"wind": "mast.csv#speed=风速#direction=风向"}, "9.429"),
        ("code-page-headings", ONE | {"wind": "mast.csv#speed=2#direction=3"}, "9.429"),
        ("uniform-hub-height", FARM | SHEAR | {"layout": "layout.csv", "wind_height": 100}, "22.966"),
        ("yaml-banner", BASE | {"turbine": "turbine.yaml"}, "107.97"),
    ],
    ids=label,
)
def test_energy(load, folder, options, gwh):
    # Some values are exact integrals, from which wfo's steps of 1 m/s differ by up to 0.2 %.
    within = 0.002 * float(gwh) if folder in INTEGRATED else 10.0 ** -len(gwh.partition(".")[2])
    assert wfo.evaluate(load(folder, options)[0]).aep_gwh[0] == pytest.approx(float(gwh), abs=within)


@pytest.mark.parametrize(
    ("folder", "options", "km2", "is_feasible"),
    [
        ("label-words", FARM | {"boundary": "site.geojson", "turbines": 4}, 9.17, True),
        ("exclusions-dropped", BASE | {"exclude": "zones.csv"}, 8.68, False),
        ("exclusions-dropped", BASE | {"exclude": "zones.geojson"}, 8.52, False),
        ("land-as-water", FARM | {"boundary": "site.geojson", "turbines": 6, "depth": "grid.nc"}, 13.9, True),
        ("date-line-depth", FARM | {"boundary": "site.geojson", "turbines": 4, "depth": "grid.nc"}, 21.27, True),
        ("deep-water", FARM | {"boundary": "site.csv", "turbines": 6, "depth": "soundings.csv"}, 36, True),
        ("deep-water", FARM | {"boundary": "site.csv", "turbines": 6, "depth": "grid.asc"}, 36, True),
        ("parcels-by-blank-line", FARM | {"boundary": "parts.csv", "turbines": 4}, 6, True),
    ],
    ids=label,
)
def test_area(load, folder, options, km2, is_feasible):
    case, _ = load(folder, options)
    assert case.site.region.area / 1e6 == pytest.approx(km2, rel=3e-3)
    assert wfo.evaluate(case).feasible[0] == is_feasible


@pytest.mark.parametrize(
    ("folder", "options", "words"),
    [
        ("vertical-feet", BASE | {"depth": "depth.asc"}, "Water depth 22.7 to 31.6 m"),
        ("vertical-feet", BASE | {"depth": "depth.tif"}, "Water depth 22.7 to 31.6 m"),
        ("arcinfo-prj", BASE | {"depth": "depth.asc"}, "Water depth 22.7 to 31.6 m"),
        ("nodata-after-scaling", BASE | {"depth": "depth.tif#nodata=-32768"}, "Water depth 22.7 to 31.6 m"),
        ("nodata-after-scaling", BASE | {"depth": "depth.tif#nodata=-32768"}, "is land or has no data"),
        ("land-as-water", FARM | {"boundary": "site.geojson", "turbines": 6, "depth": "grid.nc"}, "to 20.0 m"),
        ("deep-water", FARM | {"boundary": "site.csv", "turbines": 6, "depth": "soundings.csv"}, "841.2 to 1078.8 m"),
        ("large-inputs", BASE | {"depth": "survey-20000.nc"}, "Water depth 30.0 to 30.0 m"),
        ("large-inputs", BASE | {"depth": "survey-10m.tif"}, "Water depth 30.0 to 30.0 m"),
        ("large-inputs", BASE | {"layout": "stray-cell.xlsx"}, "3 turbines"),
        ("large-inputs", BASE | {"layout": "corner-cell.xlsx"}, "3 turbines"),
        ("large-inputs", BASE | {"layout": "corner-cell.xlsx"}, "line 1048576"),
        ("wind-to-direction", BASE | {"wind": "to.nc"}, "mainly from 269 degrees"),
        ("wind-to-direction", BASE | {"wind": "control.nc"}, "mainly from 269 degrees"),
        ("grid-relative-wind", BASE | {"wind": "grid.nc"}, "mainly from 269 degrees"),
        ("label-words", FARM | {"layout": "layout.csv"}, "5 turbines"),
        ("windpro-export", ONE | {"wind": "flags.txt"}, "320 records, 80 left out"),
        ("part-year-series", ONE | {"wind": "mast.csv"}, "2021-10-01 to 2023-03-31, does not cover the seasons evenly"),
        ("register-other-plants", FARM | {"layout": "ours.csv", "neighbours": "register.geojson"}, "Neighbours: 2 "),
        ("register-other-plants", FARM | {"layout": "ours.csv", "neighbours": "register.geojson"}, "plant (solar)"),
        ("register-refused", FARM | {"layout": "ours.csv", "neighbours": "blank.csv"}, "Neighbours: 2 "),
        ("register-refused", FARM | {"layout": "ours.csv", "neighbours": "blank.csv"}, "line 3 has no coordinates"),
        ("parcels-by-blank-line", FARM | {"boundary": "parts.csv", "turbines": 4}, "at line 6 is taken to end"),
        ("wtg-modes-blended", CURVE | {"turbine": "modes.wtg"}, "and not 2 'Quiet mode 5, 99 dB'"),
        ("iec-curve-json", CURVE | {"turbine": "turbine.json"}, "3.2 MW (rotor 115 m, hub 100 m)"),
        (
            "lease-with-easement",
            FARM | {"turbines": 12, "boundary": "leases.geojson#LEASE_NUMB=L-1"},
            "Easement), all taken as one site. To take one, write "
            "'leases.geojson#LEASE_NUMB=L-1#LEASE_TYPE=Commercial'",
        ),
    ],
    ids=label,
)
def test_what_is_said(load, folder, options, words):
    case, warnings = load(folder, options)
    assert words in f"{case}\n{warnings}"


@pytest.mark.parametrize(
    ("folder", "options", "message"),
    [
        ("xlsx-lost-rows", BASE | {"layout": "layout.xlsx"}, "line 4: the formula of A4 .* has no stored value"),
        ("series-by-turbine", ONE | {"wind": "series.csv"}, r"column 'turbine' holds .* several places \(A1, A2\)"),
        ("register-refused", FARM | {"layout": "blank.csv"}, "line 3"),
        ("code-page-headings", ONE | {"wind": "mast.csv#speed=速度#direction=方向"}, "no column '速度'.*as UTF-8"),
    ],
    ids=label,
)
def test_what_is_refused(load, folder, options, message):
    with pytest.raises(wfo.InputError, match=message):
        load(folder, options)


@pytest.mark.parametrize(
    ("folder", "layout", "metres"),
    [
        ("register-refused", "german.csv", 556),
        ("register-refused", "german.csv#x=Koordinate: Längengrad (WGS84)#y=Koordinate: Breitengrad (WGS84)", 556),
        ("register-refused", "named.txt", 500),
        ("register-refused", "named.txt#x=2#y=3", 500),
        ("state-plane-feet", "crs-column.csv", 600),
        ("state-plane-feet", "twice.csv", 600),
    ],
)
def test_spacing(load, folder, layout, metres):
    assert wfo.evaluate(load(folder, FARM | {"layout": layout})[0]).min_spacing_m[0] == pytest.approx(metres, abs=0.5)


@pytest.mark.parametrize("exclude", ["zones.geojson", "houses.geojson#setback=800m"])
def test_a_setback_from_a_house(load, exclude):
    case, _ = load("setback-attribute", FARM | {"layout": "layout.csv", "boundary": "site.geojson", "exclude": exclude})
    assert wfo.evaluate(case).violations[0] == [
        "setback: 1 of the turbines stand in an excluded zone or its own setback"
    ]
    assert case.site.region.distance(shapely.Point(501_400, 4_601_500)) == pytest.approx(800, abs=1.1)


def test_each_point_of_a_resource_is_at_its_own_hub(load):
    case, _ = load("rsf-hub-heights", ONE | SHEAR | {"layout": "layout.csv", "wind": "site.rsf"})
    assert case.lone_power_kw(case.layout[None])[0, [0, -1]] * 8760e-6 == pytest.approx([7.88, 11.15], rel=0.0021)


def test_a_turbine_in_a_gap_of_the_depths_is_not_feasible(load):
    case, _ = load("nodata-after-scaling", BASE | {"depth": "depth.tif#nodata=-32768"})
    gap = (case.site.boundary - case.site.region.buffer(10)).representative_point()
    layout = np.array(gap.coords)
    assert "where the depth is not known" in wfo.evaluate(case, layout).violations[0][0]


def test_an_iec_power_curve_is_the_same_as_its_table(load):
    read, table = (load("iec-curve-json", CURVE | {"turbine": file})[0] for file in ("turbine.json", FARM["turbine"]))
    assert read.turbine.power_kw.tolist() == table.turbine.power_kw.tolist()
