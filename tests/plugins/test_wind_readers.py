import numpy as np
import pytest

import wfo
from support import SMALL_SITE, package_folder, power, reference_data, write
from wfo.testing import check

SECTORS = "direction,frequency,weibull_a,weibull_k\n0,0.1,8,2\n90,0.2,9,2.1\n180,0.3,10,2.2\n270,0.4,11,2.3\n"
STATES = "wd,ws,freq\n0,8,0.25\n90,9,0.25\n270,12,0.5\n"


def load(folder, content, name="wind.csv", **options):
    return wfo.load_case(wind=write(folder, name, content), turbines=9, **options)


@pytest.mark.parametrize(
    ("clean", "other"),
    [
        (SECTORS, "Sector [°];A (m/s);k;f (%)\n270;11;2,3;40\n360;8;2;10\n90;9;2,1;20\n180;10;2,2;30\n"),
        (SECTORS, SECTORS + "360,0.1,8,2\n"),
        (SECTORS, SECTORS.replace("0,0.1,", "0,0.05,") + "360,0.05,8,2\n"),
        (SECTORS, "dir,weight,scale,shape\nN,10,8,2\nE,20,9,2.1\nS,30,10,2.2\nW,40,11,2.3\n"),
        (STATES, "Wind Direction,Wind Speed,Probability\n270,12,50%\n90,9,25%\n360,8,25%\n"),
        (STATES, "wd,ws,f,T\n0,8,0.25,11\n90,9,0.25,12\n270,12,0.5,13\n"),
        (STATES, "wd,ws,hours\n0,8,1000\n360,8,1190\n90,9,2190\n-90,12,4380\n"),
        (STATES, "wd,ws,freq,TI\n0,8,0.25,7.6\n90,9,0.25,7.6\n270,12,0.5,7.6\n"),
    ],
)
def test_the_same_climate_written_another_way(tmp_path, clean, other):
    assert power(load(tmp_path, other)) == pytest.approx(power(load(tmp_path, clean)), rel=1e-6)


def test_states_are_scored_as_given_unless_spread(tmp_path):
    case = load(tmp_path, STATES)
    assert case.rose().directions.tolist() == [0, 90, 270]
    assert case.wake_free_power_mw() == pytest.approx(9 * (0.25 * 696 + 0.25 * 996 + 0.5 * 1866) / 1000)
    spread = load(tmp_path, STATES, directions=360)
    assert len(spread.rose().directions) == 271  # From 225 to 135 degrees, with both borders.
    assert spread.wake_free_power_mw() == pytest.approx(case.wake_free_power_mw())


@pytest.mark.parametrize(("sectors", "directions"), [(1, 120), (7, 126), (12, 120), (16, 128), (360, 120)])
def test_sectors_are_spread_evenly_and_keep_their_energy(tmp_path, sectors, directions):
    case = load(
        tmp_path, "wd,f,A,k\n" + "".join(f"{n * 360 / sectors:.2f},{1 / sectors},9,2\n" for n in range(sectors))
    )
    rose, speeds = case.rose(), np.arange(4, 26)
    weights = np.bincount(np.unique(rose.direction_deg, return_inverse=True)[1], rose.weight)
    assert weights == pytest.approx(np.full(directions, weights.mean()))
    mass = np.exp(-(((speeds - 0.5) / 9) ** 2)) - np.exp(-(((speeds + 0.5) / 9) ** 2))
    assert case.wake_free_power_mw() == pytest.approx(9 * mass @ case.turbine.power_at(speeds) / 1000)
    assert case.wake_free_power_mw("search") == pytest.approx(case.wake_free_power_mw())


@pytest.mark.parametrize("vane_step", [0.1, 10])
def test_a_time_series_with_gaps(tmp_path, vane_step):
    rng = np.random.default_rng(0)
    speeds = (9 * rng.weibull(2, 6000)).round(2)
    directions = (rng.uniform(0, 360, 6000) / vane_step).round() * vane_step
    rows = "".join(
        f"t{n},{speed},{direction:.1f}\n" for n, (speed, direction) in enumerate(zip(speeds, directions, strict=True))
    )
    with pytest.warns(wfo.WfoWarning, match="3 of 6,003 records have a gap"):
        case = load(tmp_path, f"Timestamp,ws_70m,wd\n{rows}a,,10\nb,-999,10\nc,5,NaN\n")
    assert len(case.rose().directions) >= 120
    assert case.wind.height_m == 70
    assert case.wind.mean_speed_m_s == pytest.approx(speeds.mean())
    assert case.wake_free_power_mw() == pytest.approx(9 * case.turbine.power_at(speeds).mean() / 1000)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("sector,f,A,k\n1,25,8,2\n2,25,8,2\n3,25,8,2\n4,25,8,2\n", "sector numbers or radians"),
        ("wd,ws,likelihood\n0,8,0.5\n90,8,0.5\n", "no column for frequency.*'likelihood'"),
        ("wd,ws,freq,x,y\n0,8,0.5,0,0\n0,9,0.5,500,0\n", "varies over the site"),
        ("wd,ws,count\n0,8,300\n180,8,7\n360,8,300\n", "line 4.*repeats an earlier row"),
        ("wd,ws,freq\n0,8,-0.5\n", "line 2"),
        ("wd,ws,freq\n0,8,0\n", "all zero"),
        ("time,wd,ws\n1,400,8\n", "line 2.*Mark a gap"),
        (SECTORS + "90,0.01,5,2\n", "two rows for 90 degrees"),
    ],
)
def test_faults(tmp_path, content, message):
    with pytest.raises(wfo.InputError, match=f"wind.csv.*{message}"):
        load(tmp_path, content)


TAB = "A mast\n55 8 35\n4 {factor} {offset}\n10 20 30 40\n4 0 0 0 0\n8 1000 500 0 0\n12 0 500 1000 1000\n"


def test_a_tab_files_factor_offset_and_height(tmp_path):
    with pytest.warns(wfo.WfoWarning, match="height of 35 m, but the hub is at 70 m"):
        case = load(tmp_path, TAB.format(factor=1.1, offset=15), "mast.tab")
    assert case.wind.mean_speed_m_s == pytest.approx(1.1 * (0.2 * 6 + 0.8 * 10))
    assert case.wind.main_direction_deg == 285
    assert len(case.rose().directions) == 120
    sheared = load(tmp_path, TAB.format(factor=1, offset=0), "mast.tab", shear=0.2)
    assert sheared.wind.mean_speed_m_s == pytest.approx(9.2 * 2**0.2)
    with pytest.raises(wfo.InputError, match="line 6: has 4 numbers"):
        load(tmp_path, TAB.format(factor=1, offset=0).replace("8 1000", "8"), "mast.tab")


def test_a_tab_file_from_brightwind():
    assert wfo.load_case(wind=reference_data("wasp", "mast.tab")).wind.mean_speed_m_s == pytest.approx(6.764, abs=0.002)


def test_windios_resources_agree_across_yaml_and_netcdf():
    pytest.importorskip("netCDF4")
    folder = package_folder("windIO") / "examples" / "plant" / "plant_energy_resource"
    for name in ("UniformResource", "UniformWeibullResource"):
        plain, packed = (wfo.load_case(wind=folder / f"{name}{end}.yaml") for end in ("", "_nc"))
        assert power(plain) == pytest.approx(power(packed))
    assert power(
        wfo.load_case(wind=folder / "UniformWeibullResource.yaml", turbulence=0.076, sectors="clockwise")
    ) == pytest.approx(77.698760, rel=1e-6)


def test_the_readers_keep_their_contract(tmp_path):
    check("reader", "wasp-tab", sample=(SMALL_SITE / "mast.tab", "wind"))
    check("reader", "wasp-wtg", sample=(SMALL_SITE / "turbine.wtg", "turbine"))
    check("reader", "geojson", sample=(SMALL_SITE / "lease.geojson", "boundary"))
    check("reader", "csv", sample=(write(tmp_path, "wind.csv", STATES), "wind"))
    check("reader", "toml", sample=(write(tmp_path, "case.toml", "turbines = 3"), "case"))
    check("reader", "wkt", sample=(write(tmp_path, "a.wkt", "POINT (500 500)"), "layout"))
    check(
        "reader",
        "iea37",
        sample=(write(tmp_path, "a.yaml", "boundaries: {a: [[0, 0], [900, 0], [0, 900]]}"), "boundary"),
    )
    check("reader", "windio", sample=(write(tmp_path, "b.yaml", "layouts: {coordinates: {x: [0], y: [0]}}"), "layout"))
    table = "power_thrust_table: {wind_speed: [3, 9], power: [0, 900], thrust_coefficient: [1, 1]}"
    check(
        "reader",
        "floris",
        sample=(write(tmp_path, "c.yaml", f"{table}\nrotor_diameter: 80\nhub_height: 70"), "turbine"),
    )
