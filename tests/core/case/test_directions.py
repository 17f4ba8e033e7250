import json

import attrs
import numpy as np
import pyproj
import pytest
from hypothesis import given
from hypothesis import strategies as st

import wfo
from support import power, table, warnings_of, write
from wfo.case.wind.sectors import vane_step
from wfo.plugin import Wind

FREQUENCY = [4, 5, 5, 6, 6, 6, 8, 13, 18, 14, 9, 6]


def rose_file(folder, names, frequency=FREQUENCY, name="rose.csv"):
    return write(folder, name, table("sector,f,A,k", [(*pair, 9, 2) for pair in zip(names, frequency, strict=True)]))


def by_direction(case):
    rose = case.wind.full_rose(case.turbine, 0.1, case.directions)
    directions, row = np.unique(rose.direction_deg, return_inverse=True)
    return directions, np.bincount(row, rose.weight)


@pytest.mark.parametrize(
    "names",
    [
        "N NNO ONO O OSO SSO S SSW WSW W WNW NNW",
        "N NNE ENE E ESE SSE S SSO OSO O ONO NNO",
        "N NNO ONO O OZO ZZO Z ZZW WZW W WNW NNW",
        "north north-northeast ENE East ESE SSE South SSW WSW west WNW NNW",
        " ".join(f"{(start - 15) % 360}-{start + 15}" for start in range(0, 360, 30)),
    ],
)
def test_twelve_sectors_under_any_names(tmp_path, names):
    named, plain = (wfo.load_case(wind=rose_file(tmp_path, each)) for each in (names.split(), range(0, 360, 30)))
    assert np.array(by_direction(named)) == pytest.approx(np.array(by_direction(plain)))


@given(
    sectors=st.sampled_from([4, 8, 12, 16, 24, 32, 36, 72]),
    offset=st.floats(0, 1),
    rule=st.sampled_from(["centred", "linear"]),
)
def test_spreading_turns_nothing_and_leaves_no_gap(horns_rev, sectors, offset, rule):
    centres = (np.arange(sectors) + round(offset, 2)) * 360 / sectors
    weight = np.where(np.arange(sectors) == 1, 10.0, 1.0) / (sectors + 9)
    wind = Wind(direction_deg=centres, weight=weight, weibull_a=[9] * sectors, weibull_k=[2] * sectors, spreading=rule)
    directions, weights = by_direction(attrs.evolve(horns_rev, wind=wind))
    mean = np.angle(weights @ np.exp(1j * np.radians(directions - centres[1])), deg=True)
    assert (mean, weights.sum()) == pytest.approx((0, 1), abs=0.05)
    assert np.diff(directions, append=directions[0] + 360).max() <= 3 + 1e-6


def test_sectors_of_different_widths_meet_half_way(tmp_path):
    centres = [0, 60, 120, 180, 210, 225, 240, 255, 270, 300]
    widths = (np.diff(centres, append=360) + np.diff(centres, prepend=-60)) / 2
    case, said = warnings_of(wind=rose_file(tmp_path, centres, widths / 3.6))
    assert by_direction(case)[1] == pytest.approx(np.full(120, 1 / 120))
    assert "not evenly spaced" in said


def test_linear_sectors_are_pywakes(horns_rev):
    site = pytest.importorskip("py_wake.site").UniformWeibullSite(
        horns_rev.wind.weight, horns_rev.wind.weibull_a, horns_rev.wind.weibull_k, ti=0.1, interp_method="linear"
    )
    theirs = site.local_wind(np.zeros(1), np.zeros(1), wd=np.arange(360), ws=np.arange(4, 26)).P_ilk[0]
    assert wfo.load_case(sectors="linear", directions=360).rose().weight == pytest.approx(theirs.ravel(), rel=1e-6)


@given(
    steps=st.sampled_from([8, 12, 16, 24, 32, 36, 64, 72]),
    offset=st.sampled_from([0, 0.5, 0.3]),
    rounding=st.sampled_from([np.asarray, np.round, np.floor]),
    strays=st.sampled_from([0, 1, 600]),
)
def test_a_vanes_steps_are_found(steps, offset, rounding, strays):
    step, fine = 360 / steps, np.degrees(np.random.default_rng(steps).vonmises(4, 1, 3000))
    recorded = rounding((np.round(fine / step - offset) + offset) * step % 360)
    recorded[:strays] = fine[:strays] % 360
    found, origin = vane_step(recorded)
    assert found == step
    assert abs((origin - offset * step + step / 2) % step - step / 2) <= 1
    assert vane_step(fine.round() % 360) == vane_step(fine[:24] % 360) == (1, 0)


@pytest.mark.parametrize(
    ("crs", "longitude", "latitude"),
    [
        ("EPSG:3035", 28, 65),
        ("EPSG:2053", 29.4, -26),
        ("EPSG:5513", 15, 50),
        ("EPSG:3413", -50, 70),
        ("EPSG:3857", 8, 55),
    ],
)
def test_one_farm_has_one_power_in_any_coordinate_system(tmp_path, crs, longitude, latitude):
    """Among them one that is south-up, one that is mirrored, and one that wfo must leave."""
    row = pyproj.Geod(ellps="WGS84").fwd([longitude] * 6, [latitude] * 6, [60] * 6, list(range(0, 1800, 300)))[:2]
    wind = rose_file(tmp_path, range(0, 360, 30), [1] * 8 + [89] + [1] * 3)

    def load(system, **options):
        points = np.column_stack(pyproj.Transformer.from_crs(4326, system, always_xy=True).transform(*row))
        layout = {"type": "MultiPoint", "coordinates": points.tolist(), "crs": {"properties": {"name": system}}}
        return wfo.load_case(wind=wind, layout=write(tmp_path, "a.geojson", json.dumps(layout)), **options)

    unplaced = wfo.load_case(wind=wind, layout=np.outer(range(0, 1800, 300), [np.sin(np.pi / 3), 0.5]))
    assert power(load(crs)) == pytest.approx(power(unplaced), rel=3e-3)
    assert "true north" in str(load(crs))
    assert crs == "EPSG:3857" or load(crs, north="grid").rose().directions[:2].tolist() == [0, 3]


def test_a_rose_to_grid_north_follows_its_layout_to_another_grid(horns_rev):
    assert power(wfo.load_case(crs="EPSG:32631")) == pytest.approx(power(horns_rev), rel=2e-4)
    assert wfo.load_case(north="true").wind.orientation.turn_deg == pytest.approx(0.95, abs=0.02)


@pytest.mark.parametrize(("heading", "whole"), [("freq", 1), ("Frequency [%]", 100), ("freq", 100), ("hours", 8760)])
def test_a_table_of_working_speeds_is_not_scaled_up(tmp_path, heading, whole):
    rows = [(0, 8, 0.407 * whole), (90, 12, 0.5 * whole)]
    case, said = warnings_of(wind=write(tmp_path, "w.csv", table(f"wd,ws,{heading}", rows)), turbines=1)
    assert power(case) == pytest.approx(0.407 * 0.696 + 0.5 * 1.866)
    assert "other 9.3% of the time" in said


def test_a_lib_file_by_roughness_and_height(tmp_path):
    classes = [["25 25 25 25", *(f"{a} {a} {a} {a}\n2 2 2 2" for a in scales)] for scales in ((9, 10), (7, 8.5))]
    path = write(tmp_path, "a.lib", "\n".join(["atlas", "2 2 4", "0 0.03", "49 100", *classes[0], *classes[1]]))
    with pytest.raises(wfo.InputError, match=r"roughness lengths 0, 0\.03 m.*--roughness"):
        wfo.load_case(wind=path)
    assert wfo.load_case(wind=path, roughness=0).wind.weibull_a == pytest.approx(9.5)
    assert wfo.load_case(wind=path, roughness=0.03, hub_height=100).wind.weibull_a == pytest.approx(8.5)
    assert wfo.load_case(wind=path, roughness=0, hub_height=100 / 0.49).wind.weibull_a == pytest.approx(100 / 9)
