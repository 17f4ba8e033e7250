import numpy as np
import pytest
import yaml

import wfo
from support import package_folder, power, reference_data, table, warnings_of, write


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
    with pytest.raises(wfo.InputError, match=r"between 0\.6 and 1\.6"):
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


TILT = {"correct_cp_ct_for_tilt": True, "floating_tilt_table": {"tilt": [6, 12, 8, 8], "wind_speed": [0, 11, 25, 50]}}


@pytest.mark.parametrize(("changes", "density"), [({}, 1.225), ({}, 1.1), (TILT, 1.225)])
def test_a_floris_turbine_gives_floriss_power(tmp_path, changes, density):
    turbine = yaml.safe_load((package_folder("floris") / "turbine_library" / "nrel_5MW.yaml").read_text()) | changes
    turbine["power_thrust_table"]["ref_air_density"] = density
    from floris import FlorisModel

    model, speeds = FlorisModel("defaults"), np.array([5.2, 8.0, 10.5, 14.0])
    winds = {"wind_speeds": speeds, "wind_directions": [270.0] * 4, "turbulence_intensities": [0.1] * 4}
    model.set(layout_x=[0], layout_y=[0], turbine_type=[turbine], wind_shear=0.0, **winds)
    model.run()
    ours = wfo.load_case(turbine=write(tmp_path, "t.yaml", yaml.safe_dump(turbine))).turbine
    assert 1000 * ours.power_at(speeds) == pytest.approx(model.get_turbine_powers()[:, 0], rel=2e-4)
    with pytest.raises(wfo.InputError, match="peak-shaving"):
        wfo.load_case(turbine=write(tmp_path, "p.yaml", yaml.safe_dump(turbine | {"operation_model": "peak-shaving"})))


@pytest.mark.parametrize("density", [1.0, 1.3])
def test_any_curve_is_corrected_for_density_and_keeps_its_cut_out(horns_rev, density):
    case, speeds = wfo.load_case(air_density=density), np.arange(3.0, 24, 0.37)
    assert case.turbine.power_at(speeds) == pytest.approx(
        horns_rev.turbine.power_at(speeds * (density / 1.225) ** (1 / 3))
    )
    assert case.turbine.power_at(np.array([25, 25.01])).tolist() == [2000, 0]
    assert f"to {density:g} kg/m3" in str(case)


def test_the_winds_density_picks_the_curve_of_a_wtg_file(tmp_path):
    path = package_folder("py_wake") / "examples" / "data" / "Vestas V112-3.0 MW.wtg"
    wind = write(tmp_path, "w.csv", "wd,ws,freq,air density\n270,8,1,1.0\n")
    case, said = warnings_of(turbine=path, wind=wind, turbines=1)
    assert 1000 * power(case) == pytest.approx(wfo.load_case(turbine=path, air_density=1.0).turbine.power_at(8.0))
    assert "densities" not in said


def test_a_held_curve_adds_no_winds_but_keeps_waked_turbines_running(tmp_path):
    curve = write(tmp_path, "t.csv", "ws,power_kw,ct\n4,100,0.8\n12,2000,0.8\n25,2000,0.1\n")
    options = {"turbine": curve, "diameter": 80, "layout": [[0, 0], [400, 0]]}
    zero, hold = (wfo.load_case(**options, curve_ends=ends) for ends in ("zero", "hold"))
    assert hold.wake_free_power_mw() == pytest.approx(zero.wake_free_power_mw())
    options["wind"] = write(tmp_path, "w.csv", "wd,ws,freq\n270,4.2,1\n")
    assert [power(wfo.load_case(**options, curve_ends=ends)) for ends in ("zero", "hold")] == pytest.approx(
        [0.1475, 0.2475]
    )


def test_a_generic_thrust_curve_gives_about_the_real_wake_loss(tmp_path, horns_rev):
    v80 = horns_rev.turbine
    case = wfo.load_case(
        turbine=write(tmp_path, "t.csv", table("ws,kW", zip(v80.speed_m_s, v80.power_kw, strict=True)))
    )
    assert wfo.evaluate(case).wake_loss == pytest.approx(wfo.evaluate(horns_rev).wake_loss, abs=0.005)


def test_thrust_as_a_force(tmp_path):
    curve = write(tmp_path, "t.csv", "ws,power_kw,Thrust [kN]\n5,150,61.575\n20,2000,123.15\n")
    assert wfo.load_case(turbine=curve, diameter=80).turbine.ct == pytest.approx([0.8, 0.1], rel=1e-4)


def test_published_curves():
    for path in reference_data("public", "turbine-models").glob("*.csv"):
        *_, rating, diameter = path.stem.split("_")
        turbine = wfo.load_case(turbine=path, diameter=float(diameter)).turbine
        assert turbine.rating_kw == pytest.approx(1000 * float(rating.removesuffix("MW")), rel=0.02)
