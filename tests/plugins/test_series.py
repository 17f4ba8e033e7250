import numpy as np
import pytest

import wfo
from support import power, reference_data, table, warnings_of, workbook, write
from wfo_plugins.reader.channels import meaning_of

RNG = np.random.default_rng(0)
SPEED, DIRECTION = (1 + 9 * RNG.weibull(2, 500)).round(2), RNG.uniform(0, 360, 500).round(1)
TIME = np.datetime_as_string(np.datetime64("2021-01-01T00:00") + 1051 * np.arange(500)).tolist()  # A whole year.


def at(height):
    return SPEED * (height / 70) ** 0.2


def series(folder, name="mast.csv", **columns):
    return write(folder, name, table(",".join(["time", *columns]), zip(TIME, *columns.values(), strict=True)))


@pytest.fixture
def right(tmp_path):
    return pytest.approx(power(wfo.load_case(wind=series(tmp_path, "plain.csv", ws=SPEED, wd=DIRECTION))), rel=1e-4)


@pytest.mark.parametrize(
    ("name", "meaning"),
    [
        ("Ch1_Anem_55.50m_WSW_Avg_m/s", ("wind speed", 55.5, "ms")),
        ("Ch1_Anem_55.50m_WSW_SD_m/s", ("deviation", 55.5, "ms")),
        ("Ch13_Vane_57.00m_SSW_Avg_Deg [°]", ("direction", 57, "deg")),
        ("Horizontal Wind Speed (m/s) at 120m", ("wind speed", 120, "ms")),
        ("Horizontal Wind Speed Std. Dev. (m/s) at 120m", ("deviation", 120, "ms")),
        ("TI at 120m", ("turbulence", 120, "")),
        ("160m Wind Speed Dispersion (m/s)", ("deviation", 160, "ms")),
        ("wind_speed_100m (km/h)", ("wind speed", 100, "kmh")),
        ("windspeed_80m (kn)", ("wind speed", 80, "kn")),
        ("winddirection_10m (°)", ("direction", 10, "deg")),
        ("Spd80mS", ("wind speed", 80, "")),
        ("Spd80mSStd", ("deviation", 80, "")),
        ("WS_80_5m", ("wind speed", 80.5, "")),
        ("ws_80,5m", ("wind speed", 80.5, "")),
        ("WS100_ms", ("wind speed", 100, "ms")),
        ("WS_2", ("wind speed", None, "")),
        ("Wind Speed 200 ft (mph)", ("wind speed", 60.96, "mph")),
        ("10-minute mean wind speed", ("wind speed", None, "")),
        ("WS_10min_80m", ("wind speed", 80, "")),
        ("Speed 80m S", ("wind speed", 80, "")),
        ("Speed 80 S", ("wind speed", 80, "")),
        ("wind speed (m s-1)", ("wind speed", None, "ms1")),
        ("100m_u_component_of_wind", ("u", 100, "")),
        ("V50M", ("v", 50, "")),
        ("WD50M", ("direction", 50, "")),
        *((name, None) for name in ("wind_gusts_10m (km/h)", "Spd80mNMax", "Dir78mSStd", "160m Z-wind (m/s)", "RH2m")),
        *((name, None) for name in ("Vertical Wind Speed (m/s) at 99m", "Wind Speed min (m/s)", "Wave direction")),
    ],
)
def test_what_a_channels_name_means(name, meaning):
    found = meaning_of(name)
    assert (found and found[:3]) == meaning


def test_a_mast_gives_its_shear_and_the_turbulence_of_the_boom_that_is_read(tmp_path):
    columns = {"Spd40mN": at(40), "Spd60mN": at(60), "Spd60mS": 0.9 * at(60), "Spd60mNMax": 2 * at(60)}
    columns |= {
        "Spd60mSStd": 0.2 * 0.9 * at(60),
        "Spd60mNStd": 0.1 * at(60),
        "Dir38m": DIRECTION / 2,
        "Dir58m": DIRECTION,
    }
    path = series(tmp_path, **columns)
    case = wfo.load_case(wind=path)
    plain = wfo.load_case(wind=series(tmp_path, "plain.csv", ws=SPEED, wd=DIRECTION), turbulence=0.1)
    assert (case.wind.shear, case.mean_turbulence) == pytest.approx((0.2, 0.1))
    assert power(case) == pytest.approx(power(plain), rel=1e-3)
    for words in ("'Spd60mN' and 'Dir58m' at 60 m", "500 records, none left out", "shear of 0.200"):
        assert words in str(case)
    other = wfo.load_case(wind=path, wind_columns="speed=Spd60mS", shear=0.2)
    assert (other.wind.mean_speed_m_s, other.mean_turbulence) == pytest.approx((0.9 * SPEED.mean(), 0.2))


def test_columns_of_any_name_can_be_named(tmp_path, right):
    path = series(tmp_path, c1=SPEED, c2=DIRECTION)
    with pytest.raises(wfo.InputError, match="--wind-columns"):
        wfo.load_case(wind=path)
    assert power(wfo.load_case(wind=path, wind_columns="speed=c1,direction=c2")) == right
    with pytest.raises(wfo.InputError, match="no column 'c3'"):
        wfo.load_case(wind=path, wind_columns="speed=c1,direction=c2,ti=c3")


def test_other_layouts_of_a_series(tmp_path, right):
    meteo = "latitude,longitude,elevation,timezone\n55.0,3.5,0.0,GMT\n\n" + table(
        "time,wind_speed_70m (km/h),wind_gusts_10m (km/h),wind_direction_70m (°)",
        zip(TIME, 3.6 * SPEED, 9 * SPEED, DIRECTION, strict=True),
    )
    srw = "1,a,b,c,2021,55,3.5,0,1,500\nmade up\nSpeed,Direction,Speed,Direction\nm/s,Degrees,m/s,Degrees\n"
    srw += table("40,40,70,70", zip(at(40), DIRECTION / 2, SPEED, DIRECTION, strict=True))
    long = table("time,height,ws,wd", [(TIME[n], z, at(z)[n], DIRECTION[n]) for n in range(500) for z in (40, 70)])
    logger = table(
        "TIMESTAMP,WS,WS,WD\nTS,m/s,m/s,deg\n,Max,Avg,Smp", zip(TIME, 2 * SPEED, SPEED, DIRECTION, strict=True)
    )
    paths = [write(tmp_path, *file) for file in (("a.csv", meteo), ("a.srw", srw), ("b.csv", long), ("a.dat", logger))]
    paths.append(workbook(tmp_path / "a.xlsx", mast=[["Date", "WS", "WD"], *zip(TIME, SPEED, DIRECTION, strict=True)]))
    paths.append(series(tmp_path, "to.csv", ws=SPEED, wind_to_direction=(DIRECTION + 180) % 360))
    paths.append(series(tmp_path, "dead.csv", ws_70m_A=0 * SPEED, ws_70m_B=SPEED, wd=DIRECTION))
    for path in paths:
        assert power(wfo.load_case(wind=path)) == right, path


def test_a_reanalysis_grid_is_read_at_the_site(tmp_path, right):
    netcdf = pytest.importorskip("netCDF4")
    with netcdf.Dataset(tmp_path / "era.nc", "w") as dataset:
        for name, values in (("valid_time", range(500)), ("latitude", [55.75, 55.5]), ("longitude", [7.5, 7.75, 8])):
            dataset.createDimension(name, len(values))
            dataset.createVariable(name, "f8", name)[:] = values
        for height in (10, 100):
            for name, part in (("u", np.sin), ("v", np.cos)):
                variable = dataset.createVariable(f"{name}{height}", "f4", ("valid_time", "latitude", "longitude"))
                variable.units, variable[:] = "m s**-1", 5.0
                variable[:, 1, 1] = -at(height) * part(np.radians(DIRECTION))
    case = wfo.load_case(wind=tmp_path / "era.nc")
    assert (case.wind.shear, case.wind.mean_speed_m_s) == pytest.approx((0.2, SPEED.mean()))
    assert "longitude 7.75, latitude 55.5" in str(case)
    assert power(case) == pytest.approx(right.expected, rel=2e-3)
    assert wfo.load_case(wind=f"{tmp_path / 'era.nc'}#lon=8#lat=55.75").wind.mean_speed_m_s == pytest.approx(50**0.5)
    with pytest.raises(wfo.InputError, match="no place on Earth"):
        wfo.load_case(wind=tmp_path / "era.nc", layout=[[0, 0]])


def spoiled(values, code, rows=slice(100, 160)):
    values = np.array(values, float)
    values[rows] = code
    return values


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        *(({"ws": spoiled(SPEED, code)}, "60 of 500 records have a gap") for code in (99, 99.9, 9998, -7999, -999.99)),
        ({"ws": spoiled(SPEED, 88.8)}, "60 records of 'ws' are over 60 m/s, the first at line 102"),
        ({"ws": spoiled(SPEED, 0.4)}, "'ws' looks stuck in 60 records: from line 102"),
        ({"wd": spoiled(DIRECTION, 77)}, "'wd' looks stuck"),
        ({"ws": spoiled(SPEED, 0, slice(0, None, 5))}, "20% of 'ws' is exactly 0"),
        ({"ws": 2 * SPEED}, "km/h, knots or mph"),
        ({"ti": spoiled([0.1] * 500, 3)}, "missing, 0 or over 1"),
        ({"ti": [0.7] * 500}, "turbulence intensity of 0.7 is unlikely"),
        ({"height": [800] * 500}, "above any mast"),
        ({"T": [10] * 500, "P": [850] * 500}, "air density of 1.046"),
    ],
)
def test_what_cannot_be_true_is_named(tmp_path, columns, words):
    assert words in warnings_of(wind=series(tmp_path, **{"ws": SPEED, "wd": DIRECTION} | columns))[1]


def test_sound_records_raise_no_alarm(tmp_path):
    steady = np.repeat(DIRECTION[:100] // 30 * 30, RNG.geometric(0.15, 100))[:500]
    assert warnings_of(wind=series(tmp_path, ws=SPEED.round(), wd=steady))[1] == ""


def test_a_calm_with_no_direction_still_counts(tmp_path):
    path = series(tmp_path, ws=spoiled(SPEED, 0), wd=spoiled(DIRECTION, np.nan))
    assert wfo.load_case(wind=path).wind.mean_speed_m_s == pytest.approx(spoiled(SPEED, 0).mean())


def test_real_exports_of_a_logger_windographer_a_lidar_and_a_weather_model():
    pandas, folder = pytest.importorskip("pandas"), reference_data("public")
    mast = pandas.read_csv(folder / "brightwind" / "windographer_demo_data1.txt", sep="\t", skiprows=12)
    lidar = pandas.read_csv(folder / "brightwind" / "demo_floating_lidar_data.csv").dropna(
        subset=["Spd_50m", "Dir_50m"]
    )
    model = pandas.read_csv(folder / "wind-toolkit" / "wtk_first48.csv", skiprows=1)
    for name, hub, speeds in (
        ("brightwind/windographer_demo_data1.txt", 80, mast["Spd80mN"]),
        ("brightwind/campbell_scientific_demo_data1.csv", 60, mast["Spd60mN"]),
        ("brightwind/demo_floating_lidar_data.csv", 50, lidar["Spd_50m"]),
        ("wind-toolkit/wtk_first48.csv", 120, model["wind speed at 120m (m/s)"]),
    ):
        assert wfo.load_case(wind=folder / name, hub_height=hub).wind.mean_speed_m_s == pytest.approx(
            speeds.mean(), rel=2e-3
        )
