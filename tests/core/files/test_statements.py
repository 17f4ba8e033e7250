"""One fact, stated in each of the places where files state it, gives one answer."""

import json
import zipfile

import numpy as np
import pyproj
import pytest
from hypothesis import given
from hypothesis import strategies as st

import wfo
from support import ROOT, table, warnings_of, workbook, write
from wfo.plugin import Column, Encoding, read_table

RNG = np.random.default_rng(1)
SPEED, DIRECTION = (1 + 8 * RNG.weibull(2, 365)).round(2), (270 + RNG.normal(0, 25, 365)).round() % 360
DAYS = np.datetime64("2021-01-01") + np.arange(365)
CURVE = ROOT / "tests" / "inputs" / "plain" / "turbine.csv"
MPH = 0.44704


def mast(folder, above="", header="time,ws,wd", speed=SPEED, direction=DIRECTION, days=DAYS, more=(), pick=""):
    path = write(folder, "mast.csv", above + table(header, zip(days, speed, direction, *more, strict=True)))
    return warnings_of(wind=f"{path}{pick}")


@pytest.mark.parametrize(
    "stated",
    [
        {"header": "time,ws (mph),wd"},
        {"header": "time,ws,wd\n,mph,deg"},
        {"above": "Units: mph\n"},
        {"above": "Units,mph,,\n"},
        {"above": "# wind speed unit = miles per hour\n"},
        {"above": "Made-up mast. Wind speeds are in mph.\n"},
        {"above": "Units: mph, degrees\n"},
        {"above": "ws: mean of ten minutes (mph)\nwd: vane (deg)\n"},
        {"above": "Wind speed [mph]\n\n"},
        {"above": "Channel: 2\nType: 1\nDescription: Maximum #40\nUnits: mph\n\n", "header": "time,Ch2 Avg,wd"},
        {"header": "time,ws,wd,unit", "more": [["mph"] * 365]},
        {"header": "time,ws,wd,ws_units", "more": [["MPH"] * 365]},
        {"above": "Wind speeds are in mph at 70 m\n"},
        {"above": "Units: speed mph; direction deg\n"},
        {"above": "Mean wind speed in mph\nGust speed in knots\n"},
        {"header": "time,ws (mph AGL),wd"},
        {"header": "time,70m风速(mph),风向", "pick": "#speed=2#direction=3"},
        {"header": "time,F,D", "pick": "#speed=F#direction=D#unit=mph"},
        {"pick": "#unit=mph"},
        {"header": "time,ws (m/s),wd", "pick": "#speed_unit=mph"},
        {"header": "time,Скорость (mph),wd", "pick": "#speed=Скорость (mph)"},
    ],
    ids=str,
)
def test_a_unit_of_speed(tmp_path, stated):
    case, said = mast(tmp_path, speed=SPEED / MPH, **stated)
    assert (case.wind.mean_speed_m_s, said) == (pytest.approx(SPEED.mean()), "")


@given(
    unit=st.sampled_from([("knots", 1852 / 3600), ("km/h", 1 / 3.6), ("ft/s", 0.3048)]), mark=st.sampled_from(":=,\t;")
)
def test_a_unit_is_converted_once_however_often_it_is_stated(tmp_path, unit, mark):
    name, factor = unit
    case, _ = mast(tmp_path, f"Units{mark}{name}\n", f"time,ws [{name}],wd\n,{name},deg", SPEED / factor)
    assert case.wind.mean_speed_m_s == pytest.approx(SPEED.mean())


def test_a_remark_decides_nothing_but_is_told(tmp_path):
    case, said = mast(tmp_path, "Converted from mph by the owner\nGusts over 50 knots were seen\n")
    assert case.wind.mean_speed_m_s == pytest.approx(SPEED.mean())
    assert "line 1 speaks of mph" in said and "#wind_speed_unit=" in said


@pytest.mark.parametrize(
    "stated",
    [
        {"above": "# Gust speed in knots\n"},
        {"above": "# Current speed in knots\n"},
        {"above": "# Wind speed converted to m/s from values in knots\n"},
        {"above": "# Speed unit: WindSensor P2546A\n# Air density: 0\n"},
        {"header": "time,ws,wd,gust_speed_unit", "more": [["knots"] * 365]},
        {"header": "time,ws,wd,Wave: height", "more": [[2] * 365]},
    ],
    ids=lambda stated: str(stated)[:50],
)
def test_what_is_said_of_something_else_changes_nothing(tmp_path, stated):
    wind = mast(tmp_path, **stated)[0].wind
    assert (wind.mean_speed_m_s, wind.height_m) == (pytest.approx(SPEED.mean()), None)


def test_tenths_of_a_metre_a_second_and_tens_of_degrees(tmp_path):
    tenths, tens = np.resize(np.arange(60, 130), 365), np.where(np.arange(365) % 2, 27, 20 + np.arange(365) % 15)
    case, said = mast(tmp_path, header="time,ws (0.1 m/s),Wind Dir (10s deg)", speed=tenths, direction=tens)
    assert (case.wind.mean_speed_m_s, said) == (pytest.approx(tenths.mean() / 10), "")
    assert case.wind.main_direction_deg == pytest.approx(270, abs=15)
    assert "#direction_unit=10deg" in mast(tmp_path, direction=np.where(tens == 21, 20, tens))[1]


@pytest.mark.parametrize("code", [-1, 990])
def test_usual_codes_for_no_direction(tmp_path, code):
    case, _ = mast(tmp_path, direction=np.where(IS_BAD, code, DIRECTION), speed=SPEED + 1)
    assert case.wind.mean_speed_m_s == pytest.approx(SPEED[~IS_BAD].mean() + 1)


@pytest.mark.parametrize(
    "header", ["time,60 m,,100 m,\n,ws,wd,ws,wd", "time,ws,wd,ws,wd\n,60 m,60 m,100 m,100 m\n,m/s,deg,m/s,deg"]
)
def test_heights_in_a_row_of_their_own(tmp_path, header):
    path = write(tmp_path, "a.csv", table(header, zip(DAYS, 0.9 * SPEED, DIRECTION, SPEED, DIRECTION, strict=True)))
    wind = wfo.load_case(wind=path, hub_height=100).wind
    assert (wind.mean_speed_m_s, wind.height_m) == (pytest.approx(SPEED.mean()), 100)


def test_a_file_that_contradicts_itself_says_so(tmp_path):
    assert "and not as knots, from line 1" in mast(tmp_path, "Wind speed units: knots\n", "time,ws (m/s),wd")[1]
    with pytest.raises(wfo.InputError, match="column 'unit' has several units"):
        mast(tmp_path, header="time,ws,wd,unit", more=[["mph", "m/s", "m/s", "m/s", "m/s"] * 73])


def test_a_deviation_with_no_unit_has_its_speeds(tmp_path):
    case, _ = mast(tmp_path, header="time,ws (mph),wd,ws_sd", speed=SPEED / MPH, more=[0.1 * SPEED / MPH])
    assert case.mean_turbulence == pytest.approx(0.1)


@pytest.mark.parametrize(
    ("above", "header", "height"),
    [
        ("Measurement height: 80 m\n", "time,ws,wd", 80),
        ("Height [ft]: 262.467\n", "time,ws,wd", 80),
        ("Anemometer height,80,m\n", "time,ws,wd", 80),
        ("Site,Mast 3,Height,80\n", "time,ws,wd", 80),
        ("Hub height 80 m\n", "time,ws,wd", 80),
        ("Wind speeds are in m/s at 80 m\n", "time,ws,wd", 80),
        ("Hub height: 120 m\nMeasured at 80 m\n", "time,ws,wd", 80),
        ("Hub height: 120 m\n", "time,ws_80,wd", 80),
        ("Height: 60 m\n", "time,ws_80m,wd", 80),
        ("Elevation: 120 m\nDisplacement height [m]: 12\nHeight: 1400 m\n", "time,ws,wd", None),
        *(
            ("", f"time,{name},wd", 80)
            for name in ("Mast12_WS_80", "T101_Speed80", "80_WS_Avg", "WS_MM45_80", "M2_80_ws")
        ),
        ("", "time,WTG14_WindSpeed,wd", None),
    ],
)
def test_a_height(tmp_path, above, header, height):
    assert mast(tmp_path, above, header)[0].wind.height_m == pytest.approx(height, abs=1e-3)


@pytest.mark.parametrize(
    ("stated", "turn"),
    [
        ({"header": "time,ws,Direction (towards)"}, 180),
        ({"above": "Direction convention: oceanographic\n"}, 180),
        ({"above": "Direction that the wind blows towards, clockwise from north\n"}, 180),
        ({"header": "time,ws,Direction (going to)"}, 180),
        ({"pick": "#blows=to"}, 180),
        ({"header": "time,ws,wind_to_direction", "pick": "#blows=from"}, 0),
        ({"header": "time,ws,Direction relative to north"}, 0),
        ({"header": "time,ws,Direction 0 to 360"}, 0),
        ({"above": "Direction from which the wind blows, relative to true north\n"}, 0),
    ],
    ids=str,
)
def test_a_convention_for_directions(tmp_path, stated, turn):
    case, _ = mast(tmp_path, direction=(DIRECTION + turn) % 360, **stated)
    assert case.wind.main_direction_deg == pytest.approx(270, abs=15)


IS_BAD = np.arange(365) % 5 == 0


@pytest.mark.parametrize(
    ("stated", "spoiled"),
    [
        ({"header": "time,ws,wd,Disabled", "more": [IS_BAD]}, 1),
        ({"header": "time,ws,wd,ws_valid", "more": [(~IS_BAD).astype(int)]}, 1),
        ({"header": "time,ws,wd,quality", "more": [np.where(IS_BAD, "icing", "ok")]}, 500),
        ({"header": "time,ws,wd,qc", "more": [4 * IS_BAD], "pick": "#flags=qc"}, 1),
        ({"header": "time,ws,wd,qc", "more": [4 * IS_BAD], "pick": "#qc=0"}, 1),
        ({"above": "Missing value: -1\n"}, -1),
        ({"above": "NoData = 0\n"}, 0),
        ({"above": "Missing data are flagged as 50\n"}, 50),
        ({"above": "Missing values are 50\n"}, 50),
        ({"pick": "#nodata=55.5"}, 55.5),
    ],
    ids=lambda value: str(value)[:40],
)
def test_flags_and_codes_for_gaps(tmp_path, stated, spoiled):
    case, _ = mast(tmp_path, speed=np.where(IS_BAD, spoiled, SPEED), **stated)
    assert case.wind.mean_speed_m_s == pytest.approx(SPEED[~IS_BAD].mean())
    assert "73 r" in case.accounts[0].left_out[-1]


@pytest.mark.parametrize("respelled", [str.upper, lambda text: text.replace("_", " ")])
def test_windpros_flags_however_their_headings_are_spelled(tmp_path, respelled):
    header = respelled("TimeStamp,MeanWindSpeedUID_80.0m,DirectionUID_80.0m,DataStatus_MeanWindSpeedUID_80.0m")
    case, _ = mast(tmp_path, header=header, speed=np.where(IS_BAD, 1, SPEED), more=[IS_BAD.astype(int)])
    assert case.wind.mean_speed_m_s == pytest.approx(SPEED[~IS_BAD].mean())


def test_percent_in_a_workbook_whose_formats_cannot_be_read(tmp_path):
    def row(*cells):
        kinds = ('"string"' if isinstance(cell, str) else f'"percentage" office:value="{cell}"' for cell in cells)
        each = zip(kinds, cells, strict=True)
        inside = (
            f"<table:table-cell office:value-type={kind}><text:p>{cell}</text:p></table:table-cell>"
            for kind, cell in each
        )
        return f"<table:table-row>{''.join(inside)}</table:table-row>"

    rows = row("wd", "ws", "freq", "TI (%)") + row(270, 9, 1, 0.08)
    with zipfile.ZipFile(tmp_path / "a.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f'<table:table table:name="wind">{rows}</table:table>')
    case, said = warnings_of(wind=tmp_path / "a.ods")
    assert case.mean_turbulence == pytest.approx(0.08) and "is taken as a fraction" in said


def test_a_flag_of_unknown_meaning_is_told(tmp_path):
    case, said = mast(tmp_path, header="time,ws,wd,flag", more=[IS_BAD.astype(int)])
    assert case.wind.mean_speed_m_s == pytest.approx(SPEED.mean())
    assert "'flag' may flag records (0, 1), but all are used" in said


@pytest.mark.parametrize(
    "form",
    ["%d/%m/%Y %H:%M", "%m/%d/%Y", "%d.%m.%y", "%Y%m%d%H", "%Y-%m-%dT%H:%M:%SZ", "%d-%b-%Y", '"%b %d, %Y"', "%s"],
)
def test_a_period(tmp_path, form):
    is_epoch = form == "%s"
    days = DAYS.astype(int) * 86_400 if is_epoch else [day.strftime(form) for day in DAYS.tolist()]
    case, said = mast(tmp_path, days=days)
    assert ("2021-01-01 to 2021-12-31" in str(case), said) == (True, "")


def test_seasons_are_balanced_only_if_every_month_is_there(tmp_path):
    path = write(tmp_path, "a.csv", table("time,ws,wd", zip(DAYS[:300], SPEED, DIRECTION, strict=False)))
    with pytest.raises(wfo.InputError, match="no record in Nov, Dec"):
        wfo.load_case(wind=path, seasons="balanced")


def test_stations_one_after_the_other_are_not_pooled(tmp_path):
    rows = [(day, name, 8, 270) for name in ("Lower", "Upper") for day in DAYS]
    with pytest.raises(wfo.InputError, match="'Messort' holds the records of several places"):
        wfo.load_case(wind=write(tmp_path, "a.csv", table("time,Messort,ws,wd", rows)))


@pytest.mark.parametrize(
    "change",
    [
        lambda text: f"Power curve at 1,10 kg/m³\n{text}",
        lambda text: f"# air density: 1.1\n{text}",
        lambda text: f"Rated power: 3.2 MW\nLuftdichte;1,1;kg/m3\n{text}",
        lambda text: text.replace("power_kw", "Power at 1.10 kg/m3 (kW)"),
    ],
)
def test_a_curves_density(tmp_path, change):
    turbine = wfo.load_case(turbine=write(tmp_path, "t.csv", change(CURVE.read_text()))).turbine
    assert (turbine.air_density, turbine.rating_kw) == (1.1, 3200)


def test_a_second_curve_is_told_and_can_be_named(tmp_path):
    text = "Rotor diameter: 80 m\nws,Power (kW),Quiet mode (kW),ct\n3,0,0,0.8\n12,2000,1500,0.8\n25,2000,1500,0.1\n"
    path = write(tmp_path, "t.csv", text)
    assert "and not 'Quiet mode (kW)'" in warnings_of(turbine=path)[1]
    assert wfo.load_case(turbine=f"{path}#power=Quiet mode (kW)").turbine.rating_kw == 1500


def test_modes_side_by_side_are_chosen_as_the_error_advises(tmp_path):
    header = "Two modes\nWind speed,Power Mode 0 (kW),Ct Mode 0,Power Mode 1 (kW),Ct Mode 1"
    path = write(
        tmp_path, "t.csv", table(header, [(3, 0, 0.8, 0, 0.7), (12, 2000, 0.8, 1500, 0.7), (25, 2000, 0.1, 1500, 0.1)])
    )
    with pytest.raises(wfo.InputError, match=r"#power=Power Mode 0 \(kW\)"):
        wfo.load_case(turbine=path, diameter=80)
    turbine = wfo.load_case(turbine=f"{path}#power=Power Mode 1 (kW)#ct=Ct Mode 1", diameter=80).turbine
    assert (turbine.rating_kw, turbine.ct.max()) == (1500, 0.7)


def test_densities_as_headings_under_a_title(tmp_path):
    path = write(tmp_path, "t.csv", ",Output [kW],\nv,1.1,1.2\n3,0,0\n8,700,800\n12,2000,2000\n25,2000,2000\n")
    turbine = wfo.load_case(turbine=f"{path}#speed=1#power=3", diameter=80).turbine
    assert (turbine.air_density, turbine.power_kw.tolist()) == (1.2, [0, 800, 2000, 2000])


def test_a_cut_out_speed_above_the_header(tmp_path):
    case, said = warnings_of(turbine=write(tmp_path, "t.csv", f"Cut-out wind speed: 20 m/s\n{CURVE.read_text()}"))
    assert case.turbine.power_at(np.array([20, 20.5])).tolist() == [3200, 0] and "cut-out speed of 20" in said


GRID = np.array([[500_000.0, 6_000_000], [500_600, 6_000_000]])


@pytest.mark.parametrize(
    ("above", "header", "more", "crs"),
    [
        ("", "Easting (UTM 32N),Northing (UTM 32N)", (), "EPSG:32632"),
        ("Coordinate system: ETRS89 / UTM zone 32N\n", "x,y", (), "EPSG:25832"),
        ("# Layout 7, in EPSG:25832, heights in EPSG:7837\n", "x,y", (), "EPSG:25832"),
        ("UTM (south)-WGS84 Zone: 21\n", "x,y", (), "EPSG:32721"),
        ("", "x,y,EPSG", ("25833",), "EPSG:25833"),
        ("", "x,y,UTM zone", ("31U",), "EPSG:32631"),
        ("", "UTM32 X,UTM32 Y", (), None),
        ("Datum: WGS84\n", "x,y", (), None),
    ],
)
def test_a_coordinate_system(tmp_path, above, header, more, crs):
    case = wfo.load_case(layout=write(tmp_path, "a.csv", above + table(header, [(*xy, *more) for xy in GRID])))
    assert (case.site.crs, case.layout.tolist()) == (crs, GRID.tolist())


@pytest.mark.parametrize(
    ("above", "header", "more"),
    [
        ("# Converted from EPSG:25833\n", "x,y", ()),
        ("# Reprojected from UTM 31N to UTM 32N\n", "x,y", ()),
        ("# job EPSG:99999\n", "x,y", ()),
        ("# Missing value: 0\n# Units: depth ft\n", "x,y", ()),
        ("", "x,y,depth,unit", (90, "ft")),
        ("", "x,y,Old: x,Old: y", (1, 2)),
        ("", "X (Easting),Y (Northing)", ()),
    ],
)
def test_what_does_not_move_a_farm(tmp_path, above, header, more):
    path = write(tmp_path, "a.csv", above + table(header, [(*xy, *more) for xy in GRID]))
    assert wfo.load_case(layout=path, crs="EPSG:25832").layout.tolist() == GRID.tolist()


@pytest.mark.parametrize(
    ("text", "points"),
    [
        ("X (Northing),Y (Easting)\n900,0\n900,500\n", [[0, 900], [500, 900]]),
        ("# Missing value: 0\nx,y\n0,0\n500,0\n", [[0, 0], [500, 0]]),
        ("x,y,unit\n0,1,km\n11,1,km\n", [[0, 1000], [11_000, 1000]]),
    ],
)
def test_local_coordinates(tmp_path, text, points):
    assert wfo.load_case(layout=write(tmp_path, "a.csv", text)).layout.tolist() == points


@pytest.mark.parametrize("header", ["Lat,N/S,Lon,E/W", "Lat,Dir,Lon,Dir"])
def test_hemispheres_in_columns_of_their_own(tmp_path, header):
    case = wfo.load_case(
        layout=write(tmp_path, "a.csv", table(header, [(30, "S", 71.2, "W"), (30.01, "S", 71.2, "W")]))
    )
    assert case.site.crs == "EPSG:32719"


def test_a_hemisphere_that_is_east_in_one_language_and_west_in_another_is_refused(tmp_path):
    rows = "Lat,NS,Lon,EW\n42,N,8,{0}\n42.01,N,8,{0}\n"
    assert wfo.load_case(layout=write(tmp_path, "a.csv", rows.format("Oeste"))).site.crs == "EPSG:32629"
    with pytest.raises(wfo.InputError, match="may be east or west"):
        wfo.load_case(layout=write(tmp_path, "a.csv", rows.format("O")))


def test_a_first_column_that_may_count_the_rows_or_be_data_is_not_guessed(tmp_path):
    with pytest.raises(wfo.InputError, match="no header"):
        read_table(
            write(tmp_path, "a.csv", "3,10,0.8\n4,20,0.7\n5,30,0.6\n"), [Column("a", "a"), Column("b", "b")], "ab"
        )


@pytest.mark.parametrize(
    ("above", "header", "more", "metres"),
    [
        ("# Vertical accuracy in cm\n# Depth uncertainty (cm)\n", "x,y,depth", (), 100),
        ("Depths in fathoms below LAT\n", "x,y,depth", (), 182.88),
        ("Units: x m, y m, depth ft\n", "x,y,depth", (), 30.48),
        ("", "x,y,Depth (ft MLLW)", (), 30.48),
        ("", "x,y,depth,unit", ("ft",), 30.48),
    ],
)
def test_a_unit_of_depth(tmp_path, above, header, more, metres):
    rows = [(x, y, 100, *more) for x in (499_000, 502_000) for y in (5_999_000, 6_001_000)]
    depth = write(tmp_path, "d.csv", above + table(header, rows))
    case = wfo.load_case(layout=write(tmp_path, "a.csv", table("x,y", GRID)), depth=depth)
    assert case.site.depth.at(GRID) == pytest.approx(metres)


def test_a_geotiff_with_its_unit_in_a_tag_and_an_undeclared_gap(tmp_path):
    rasterio = pytest.importorskip("rasterio")
    stored, corner = np.full((20, 20), 1000, "int16"), rasterio.Affine(100, 0, 499_500, 0, -100, 6_001_000)
    stored[1, 1] = -32768
    with rasterio.open(tmp_path / "d.tif", "w", "GTiff", 20, 20, 1, "EPSG:32632", corner, "int16") as raster:
        raster.write(stored, 1)
        raster.scales = (0.1,)
        raster.update_tags(units="feet")
    boundary = write(tmp_path, "a.csv", "x,y\n499600,5999200\n501300,5999200\n501300,6000900\n499600,6000900\n")
    case = wfo.load_case(boundary=boundary, turbines=2, depth=tmp_path / "d.tif", crs="EPSG:32632")
    assert case.accounts[-1].facts["water depth"] == "30.5 to 30.5 m"


def test_a_whole_site_in_state_plane_feet(tmp_path):
    to_feet = pyproj.Transformer.from_crs(32614, 2276, always_xy=True).transform
    origin = np.array([330_000, 3_600_000])

    def points(name, header, metres, *more):
        feet = np.column_stack(to_feet(*(origin + np.array(metres)).T))
        return write(tmp_path, name, table(header, np.column_stack([feet, *more])))

    corners = [(0, 0), (2000, 0), (2000, 1000), (0, 1000)]
    around = [(x, y) for x in range(-900, 3000, 250) for y in range(-900, 2000, 250)]
    files = {
        "boundary": points("site.csv", "x,y", corners),
        "layout": points("layout.csv", "x_ft,y_ft", [(100, 100), (700, 100)]),
        "depth": points("depth.csv", "x,y,depth_ft", around, np.full(len(around), 100)),
        "exclude": f"{points('house.csv', 'x,y', [(1500, 500)])}#setback=1000ft",
    }
    case = wfo.load_case(**files, crs="EPSG:2276", substation=to_feet(*origin + 400))
    assert case.layout - origin == pytest.approx(np.array([(100, 100), (700, 100)]), abs=1e-3)
    assert case.site.substation == pytest.approx(origin + 400, abs=1e-3)
    assert case.site.region.area == pytest.approx(2e6 - np.pi * 304.8**2, rel=1e-3)
    assert case.site.depth.at(case.layout) == pytest.approx(30.48)
    files["depth"] = points("depth.csv", "x,y,depth", around, np.full(len(around), 100))
    assert "although its coordinates are in feet" in warnings_of(**files, crs="EPSG:2276")[1]


def test_columns_of_any_name_in_any_script(tmp_path):
    path = write(
        tmp_path, "a.csv", "Имя;Восток (км);Север (км);Модель\nА1;500;6000;V80\nА2;500,6;6000;V80\n".encode("cp1251")
    )
    case = wfo.load_case(layout=f"{path}#x=Восток (км)#y=Север (км)#name=Имя")
    assert (case.layout.tolist(), case.turbine_names) == (GRID.tolist(), ("А1", "А2"))
    with pytest.raises(wfo.InputError, match="no column 'Ost'"):
        wfo.load_case(layout=f"{path}#x=Ost#y=Север (км)")
    prices = write(tmp_path, "c.csv", "Anzahl;Preis\n4;300\n")
    assert wfo.load_case(cables=f"{prices}#turbines=Anzahl#cost=Preis").site.cable_types[0].cost_eur_m == 300


def test_a_cells_format_states_its_unit(tmp_path):
    import openpyxl

    path = workbook(tmp_path / "a.xlsx", wind=[["wd", "ws", "freq", "ti"], [0, 20, 0.25, 0.1], [90, 20, 0.75, 0.1]])
    book = openpyxl.load_workbook(path)
    for row in book.active.iter_rows(min_row=2):
        row[1].number_format, row[2].number_format, row[3].number_format = '0.0" mph"', "0%", "0.0%"
    book.save(path)
    case = wfo.load_case(wind=path)
    assert (case.wind.mean_speed_m_s, case.mean_turbulence, *case.wind.weight) == pytest.approx(
        (20 * MPH, 0.1, 0.25, 0.75)
    )


@given(stored=st.lists(st.integers(-30_000, 30_000), min_size=1), scale=st.floats(0.001, 10), offset=st.floats(-99, 99))
def test_a_grid_is_masked_then_scaled_then_converted(stored, scale, offset):
    decoded = Encoding(nodata=(stored[0],), scale=scale, offset=offset, unit=0.3048).decoded(np.array(stored, "int16"))
    right = [np.nan if value == stored[0] else 0.3048 * (value * scale + offset) for value in stored]
    assert decoded == pytest.approx(right, nan_ok=True)


def test_an_iec_file_with_modes_and_densities(tmp_path):
    def mode(label, rating):
        parameters = [{"label": "wind-speed", "axis": 1, "values": [2, 8, 12, 30]}]
        parameters.append({"label": "air-density", "axis": 0, "values": [1.1, 1.2]})
        cuts = [{"cut_type": "high-cut-out", "wind_speed": speed, "period": s} for speed, s in ((28, 3), (25, 600))]
        power = [[0, 7e5, rating, rating], [0, 8e5, rating, rating]]
        return {
            "label": label,
            "parameters": parameters,
            "cuts": cuts,
            "power": power,
            "thrust_coefficient": [[0.8] * 4] * 2,
        }

    curves = {"default_operating_mode_label": "full", "operating_modes": [mode("quiet", 1.5e6), mode("full", 2e6)]}
    path = write(tmp_path, "t.json", json.dumps({"turbine": {"rotor_diameter": 80}, "power_curves": curves}))
    case, said = warnings_of(turbine=path, air_density=1.125)
    assert case.turbine.power_at(np.array([8, 25, 25.1])) == pytest.approx([725, 2000, 0])
    assert "and not 1 'quiet'" in said
    assert wfo.load_case(turbine=f"{path}#mode=quiet").turbine.rating_kw == 1500


def test_a_windfarmer_turbine(tmp_path):
    def tag(name, *inside):
        return f"<{name}>{''.join(map(str, inside))}</{name}>"

    def performance(mode, is_default, rating):
        cuts = tag("StartStopStrategy", tag("LowSpeedCutIn", 3), tag("HighSpeedCutOut", 25))
        about = tag(
            "PowerCurveInfo", tag("AirDensity", 1.225), tag("NoiseMode", mode), cuts, tag("IsDefault", is_default)
        )
        points = (
            tag("DataPoint", tag("WindSpeed", speed), tag("PowerOutput", watts), tag("ThrustCoEfficient", 0.7))
            for speed, watts in ((0, 0), (3, 0), (13, rating), (30, rating))
        )
        return tag("PerformanceTable", about, tag("DataTable", *points))

    tables = tag("PerformanceTableList", performance("101 dB", "false", 1.7e6), performance("104 dB", "true", 2e6))
    text = tag(
        "WindTurbineGenerator", tag("Name", "Made up"), tag("RotorDiameter", 82), tag("SelectedHeight", 78), tables
    )
    turbine = wfo.load_case(turbine=write(tmp_path, "t.trbx", text)).turbine
    assert (turbine.name, turbine.diameter_m, turbine.hub_height_m) == ("Made up", 82, 78)
    assert turbine.power_at(np.array([8, 25, 26])) == pytest.approx([1000, 2000, 0])


def test_flags_in_netcdf(tmp_path):
    with pytest.importorskip("netCDF4").Dataset(tmp_path / "a.nc", "w") as dataset:
        dataset.createDimension("time", 365)
        for name, values, attributes in (
            ("time", np.arange(365), {"units": "days since 2021-01-01 12:00"}),
            ("a", np.where(IS_BAD, 40, SPEED), {"standard_name": "wind_speed", "ancillary_variables": "a_qc"}),
            ("b", DIRECTION, {"standard_name": "wind_from_direction"}),
            ("a_qc", 1 + 3 * IS_BAD, {"flag_values": [1, 4], "flag_meanings": "good_data bad_data"}),
        ):
            dataset.createVariable(name, "f8", "time").setncatts(attributes)
            dataset[name][:] = values
    case = wfo.load_case(wind=tmp_path / "a.nc")
    assert case.wind.mean_speed_m_s == pytest.approx(SPEED[~IS_BAD].mean())
    assert "2021-01-02 to 2021-12-31" in str(case)
