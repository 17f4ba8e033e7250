import numpy as np
import pytest

import wfo
from support import package_folder, write


@pytest.mark.parametrize(
    ("heading", "factor"),
    [("power_kw", 1), ("P [W]", 1000), ("Power (MW)", 0.001), ("power", 1), ("power", 1000), ("P", 0.001)],
)
def test_power_in_any_unit_and_rows_in_any_order(tmp_path, horns_rev, heading, factor):
    v80 = horns_rev.turbine
    rows = [
        f"{ct},{speed},{power * factor}\n" for speed, power, ct in zip(v80.speed_m_s, v80.power_kw, v80.ct, strict=True)
    ]
    turbine = wfo.load_case(
        turbine=write(tmp_path, "t.csv", f"Ct,ws,{heading}\n{''.join(rows[::-1])}"), diameter=80
    ).turbine
    assert turbine.power_kw == pytest.approx(v80.power_kw)
    assert turbine.ct.tolist() == v80.ct.tolist()


def test_a_curve_never_gets_a_rotor_that_cannot_be_its_own(tmp_path):
    curve = write(tmp_path, "big.csv", "ws,power_kw,ct\n3,0,0.8\n11,8000,0.8\n25,8000,0.1\n")
    with pytest.raises(wfo.InputError, match=r"big\.csv gives no rotor diameter"):
        wfo.load_case(turbine=curve)
    assert wfo.load_case(turbine=curve, diameter=164).site.min_spacing_m == 410
    with pytest.raises(wfo.InputError, match="Check the power's unit"):
        wfo.load_case(turbine=write(tmp_path, "t.csv", curve.read_text().replace("kw", "mw")), diameter=164)


def test_pywakes_wtg_files_read_as_pywake_reads_them():
    folder = package_folder("py_wake") / "examples" / "data"
    from py_wake.wind_turbines import WindTurbine

    speeds = np.arange(4.1, 25, 0.3)
    paths = list(folder.glob("*.wtg"))
    assert len(paths) >= 2
    for path in paths:
        ours, theirs = wfo.load_case(turbine=path).turbine, WindTurbine.from_WAsP_wtg(path)
        assert ours.power_at(speeds) * 1000 == pytest.approx(theirs.power(speeds, mode=0))
        assert (ours.diameter_m, ours.hub_height_m) == (theirs.diameter(), theirs.hub_height())


def test_air_density_picks_or_interpolates():
    path = package_folder("py_wake") / "examples" / "data" / "Vestas V112-3.0 MW.wtg"
    thin, between, dense = (
        wfo.load_case(turbine=path, air_density=density).turbine.power_at(8.0) for density in (1.0, 1.01, 1.025)
    )
    assert thin < dense < 1375
    assert between == pytest.approx(0.6 * thin + 0.4 * dense)
    with pytest.raises(wfo.InputError, match="air densities from"):
        wfo.load_case(turbine=path, air_density=2)


def test_xml_entities_are_refused(tmp_path):
    with pytest.raises(wfo.InputError, match="not valid, safe XML"):
        wfo.load_case(turbine=write(tmp_path, "t.wtg", '<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>'))


def test_floris_turbines():
    folder = package_folder("floris") / "turbine_library"
    turbine = wfo.load_case(turbine=folder / "nrel_5MW.yaml").turbine
    assert (turbine.rating_kw, turbine.hub_height_m) == (pytest.approx(5000, rel=1e-3), 90)
    with pytest.raises(wfo.InputError, match=r"multi_dimensional_cp_ct.*does not model"):
        wfo.load_case(turbine=folder / "iea_15MW_multi_dim_cp_ct.yaml")
