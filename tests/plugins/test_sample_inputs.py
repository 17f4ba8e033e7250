"""Made-up files of kinds that are easy to misread, with the power that PyWake 2.6.20 gives them, in MW."""

import contextlib

import numpy as np
import pytest

import wfo
from support import ROOT, power, warnings_of


@pytest.fixture(autouse=True)
def _among_the_inputs():
    with contextlib.chdir(ROOT / "tests" / "inputs"):
        yield


SERIES = (
    "several-heights/mast.csv",
    "uv-components/reanalysis.csv",
    "height-with-decimal/tenmin.csv",
    *(f"series-without-time-column/{name}.csv" for name in ("pressure", "stamp", "ymdh")),
    *(f"logger-headers/{name}" for name in ("boom.csv", "model.txt", "toa5.dat")),
)
PLACES = ("cz-5513", "cz-lonlat", "ireland-3035", "ireland-lonlat")
CLOCKWISE = {"sectors": "clockwise"}  # PyWake's rule.


@pytest.mark.parametrize(
    ("options", "mw", "within"),
    [
        *(({"wind": path}, 64.269, 0.001) for path in SERIES),
        *(({"wind": f"vane-steps/{name}.csv.gz"}, 78.07, 0.05) for name in ("fine", "c16int", "d30stray")),
        *(({"wind": "grid-north/wind.csv", "layout": f"grid-north/{name}.geojson"}, 24.7, 0.01) for name in PLACES),
        *(({"wind": f"weibull-headers/{name}.csv", **CLOCKWISE}, 58.938, 0.001) for name in ("both", "parameter")),
        ({"wind": "compass-12-sectors/names.csv", "layout": "compass-12-sectors/row.csv", **CLOCKWISE}, 6.037, 0.001),
        ({"wind": "sector-bias/sym.csv", "layout": "sector-bias/plus15.csv"}, 7.367, 0.001),
        ({"wind": "sector-bias/sym.csv", "layout": "sector-bias/minus15.csv"}, 7.367, 0.001),
        ({"wind": "height-with-decimal/decimal.csv", "shear": 0.14}, 62.446, 0.001),
        ({"wind": "series-turbulence/ti.csv.gz"}, 77.82, 0.05),
        ({"wind": "windio-series-turbulence/resource.yaml"}, 45.628, 0.001),
        ({"case": "turbulence-precedence/case.toml"}, 5.026, 0.001),
        ({"case": "turbulence-precedence/case.toml", "turbulence": 0.07}, 3.817, 0.001),
        ({"case": "windio-density/system.yaml"}, 1.303, 0.001),
        ({"case": "windio-density/system.yaml", "air_density": 1.225}, 1.596, 0.001),
        ({"case": "windio-turbine-key/system.yaml"}, 3.290, 0.001),
        ({"layout": "substation-as-turbine/layout.csv"}, 3.141, 0.001),
        ({"layout": "substation-as-turbine/typed.csv"}, 3.141, 0.001),
    ],
    ids=str,
)
def test_power(options, mw, within):
    assert power(wfo.load_case(**options)) == pytest.approx(mw, abs=within)


@pytest.mark.parametrize(
    ("options", "km2"),
    [
        ({"boundary": "parts-merged/parcels.csv"}, 8),
        ({"case": "windio-circle/circ_ll.yaml"}, 12.57),
        ({"case": "windio-circle/circ_merc.yaml"}, 12.57),
        ({"boundary": "geojson-wkt/cut.geojson", "setback": 200}, 30.81),
        ({"boundary": "geojson-wkt/uncut.geojson", "setback": 200}, 30.81),
        ({"boundary": "geojson-wkt/nullgeom.geojson"}, 70.30),
        *(({"boundary": f"geojson-wkt/{name}.wkt"}, 4.5) for name in ("empty", "ewktm", "srid0")),
        ({"boundary": "other-formats/lease.kml"}, 22.77),
    ],
    ids=str,
)
def test_area(options, km2):
    assert wfo.load_case(**options, turbines=3).site.region.area / 1e6 == pytest.approx(km2, abs=0.011)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"case": "turbulence-precedence/case.toml"}, "turbulence = 0.07 is not used"),
        ({"turbine": "measured-curve/standby.csv", "diameter": 120}, "below zero at 2 m/s"),
        ({"turbine": "measured-curve/noct.csv", "diameter": 120}, "generic thrust curve"),
        ({"layout": "layout-headers/database.csv", "hub_height": 70}, "hub height of 80 m, which is not used"),
    ],
)
def test_warnings(options, words):
    assert words in warnings_of(**options)[1]


@pytest.mark.parametrize(
    ("name", "first"), [("minutes", (4.333333, 55.166667)), ("west", (-70.5, 41.1)), ("database", (-100.25, 40.5))]
)
def test_degrees(name, first):
    case = wfo.load_case(layout=f"layout-headers/{name}.csv")
    pyproj = pytest.importorskip("pyproj")
    assert pyproj.Proj(case.site.crs)(*case.layout[0], inverse=True) == pytest.approx(first, abs=1e-6)
    assert case.turbines == 2


def test_the_rest():
    assert wfo.load_case(layout="layout-headers/gis.csv").layout.tolist() == [[500000, 6100000], [500600, 6100000]]
    assert wfo.load_case(wind="height-with-decimal/tenmin.csv").wind.height_m is None
    assert wfo.load_case(turbine="cp-curve-overshoot/turbine.yaml").turbine.rating_kw == pytest.approx(3117, abs=1)
    for name in ("atlas.lib", "grid.wrg"):
        assert wfo.load_case(wind=f"other-formats/{name}").wind.mean_speed_m_s == pytest.approx(7.97, abs=0.005)
    mapped = wfo.load_case(layout="substation-as-turbine/map.geojson")
    assert (mapped.turbines, mapped.site.substation is None) == (3, False)
    zone = wfo.load_case("windio-circle/exc_ll.yaml").site.exclusions
    assert zone.area == pytest.approx(np.pi * 500**2, rel=2e-3)
    tight = wfo.load_case(boundary="two-parcels-packing/parcels.csv", turbines=18, min_spacing="450m")
    assert wfo.evaluate(tight).feasible.all()
    with pytest.raises(wfo.InputError, match=r"curve\.wkt, line 1: is a CURVEPOLYGON"):
        wfo.load_case(boundary="geojson-wkt/curve.wkt")
