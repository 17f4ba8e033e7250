"""Reading receptors, sound power, and the curves of operating modes."""

import json

import numpy as np
import pandas as pd
import pytest

import wfo
from land import BANDS, HEATH, MIDDLE, SPECTRUM, at_receptors, on_land, sound_file
from support import table, workbook, write
from wfo.base.errors import held_warnings
from wfo.loading.inspection import inspect_file

ONE, HOUSE = MIDDLE[None], MIDDLE[None] + [600, 0]
CURVES = pd.read_csv(HEATH / "turbine.csv").set_index("mode")
TOTALS = "mode,lwa\nstandard,106\nn101,101\n"


def receptors(file):
    return on_land(layout=ONE, receptors=file).site.receptors


def modes(**options):
    return on_land(layout=ONE, **options).sounds.modes[0]


def test_receptors_from_a_table_in_other_words(tmp_path):
    text = "ID;Name;Rechtswert;Hochwert;IRW Tag [dB(A)];IRW Nacht [dB(A)];Height (ft)\n"
    found = receptors(write(tmp_path, "io.csv", text + "1;Hof;700600,5;5800000;60;42,5 dB;10\n2;;700700;5800000;;;\n"))
    assert (found.names, found.points[0, 0]) == (("Hof", "R2"), 700600.5)
    assert (found.day_limit_db, found.night_limit_db, found.height_m) == ((60, None), (42.5, None), (3.048, None))


def test_receptors_from_a_map_of_buildings_and_from_a_workbook(tmp_path):
    ring = [[11.94, 52.31], [11.9402, 52.31], [11.9402, 52.3102], [11.94, 52.3102], [11.94, 52.31]]
    shapes = {
        "Barn": {"type": "Polygon", "coordinates": [ring]},
        "Inn": {"type": "Point", "coordinates": [11.9401, 52.3101]},
    }
    features = [
        {"type": "Feature", "properties": {"name": name, "LN": 43}, "geometry": one} for name, one in shapes.items()
    ]
    file = write(tmp_path, "houses.geojson", json.dumps({"type": "FeatureCollection", "features": features}))
    found = receptors(f"{file}#night_limit_db=LN")
    assert (found.names, found.night_limit_db) == (("Barn", "Inn"), (43, 43))
    assert found.points[0] == pytest.approx(found.points[1], abs=0.01)
    found = receptors(workbook(tmp_path / "site.xlsx", houses=[["x", "y", "noise limit"], [*HOUSE[0], 37]]))
    assert found.day_limit_db == found.night_limit_db == (37,)


def test_a_level_is_not_taken_for_a_limit_and_an_unknown_limit_is_told(tmp_path):
    with held_warnings() as held:
        found = receptors(write(tmp_path, "h.csv", table("x,y,night_db,evening_limit", [(*HOUSE[0], 35, 42)])))
    assert not found.night_limit_db and "'evening_limit' is not used" in str(held)


@pytest.mark.parametrize("cell", ["loud", "0", "40-45", "40 h"])
def test_a_limit_that_cannot_be_names_its_line(tmp_path, cell):
    with pytest.raises(wfo.InputError, match=r"h\.csv: line 3 has .* for its night_limit_db"):
        receptors(write(tmp_path, "h.csv", table("x,y,night_limit_db", [(*HOUSE[0], 40), (*HOUSE[0] + 9, cell)])))


THIRDS = "50,63,80,100,125,160,200,250,315,400,500,630,800,1000,1250,1600,2000,2500,3150,4000,5000,6300,8000,10000"


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        (BANDS, [SPECTRUM]),
        ("Mode,63 Hz,125 Hz,250 Hz,500 Hz,1 kHz,2kHz,4k,8 kHz [dB(A)]", [["PO1", *SPECTRUM]]),
        ("mode,63,125,250,500,1000,2000,4000,8000,LWA", [["0", *SPECTRUM, 106]]),
        (",".join(f"lwa_{hertz}" for hertz in THIRDS.split(",")), [SPECTRUM.repeat(3) - 10 * np.log10(3)]),
        (f"wind_speed,{BANDS}", [[6, *SPECTRUM - 4], [8, *SPECTRUM], [12, *SPECTRUM - 0.5]]),
    ],
    ids=["octaves", "hertz", "bare", "thirds", "by speed"],
)
def test_sound_in_its_usual_forms(tmp_path, header, rows):
    sound = write(tmp_path, "sound.csv", table(header, rows))
    (mode,) = modes(sound=sound, turbine=f"{HEATH / 'turbine.csv'}#mode=standard")
    assert mode.bands_db == pytest.approx(SPECTRUM)


@pytest.mark.parametrize("text", [TOTALS, "lwa\n106\n"])
def test_a_lone_total_gets_the_generic_spectrum_and_says_so(tmp_path, text):
    with held_warnings() as held:
        first = modes(sound=write(tmp_path, "sound.csv", text))[0]
    assert first.bands_db - 106 == pytest.approx([-20.3, -11.9, -7.7, -5.5, -6, -8, -12, -20])
    assert "generic spectrum" in str(held)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("mode,lwa\nn101,101\nstandard,106\n", "line 3.*'standard' is louder than 'n101'"),
        ("mode,lwa\nstandard,106\nStandard,105\n", "line 3.*is there twice"),
        ("mode,lwa_63,lwa_125\nstandard,80,90\n", "no column for lwa_250"),
        ("mode,turbine\nstandard,turbine.csv\n", "has no sound power"),
        ("mode,lwa\nstandard,106\nn98,98\n", "has no one mode called 'n98'"),
        ("mode,lwa,turbine\nstandard,106,\nn98,98,n98.csv\n", "n98.csv"),
        (f"mode,lwa,turbine\nn101,101,{HEATH / 'turbine.csv'}#mode=n99\n", "other curves than the turbine"),
    ],
)
def test_faulty_sound_is_refused(tmp_path, text, cause):
    with pytest.raises(wfo.InputError, match=cause):
        modes(sound=write(tmp_path, "sound.csv", text))


def curve_file(folder, mode, name=None):
    return write(folder, f"{name or mode}.csv", CURVES.loc[mode].to_csv(index=False))


def test_a_mode_with_no_curve_is_told_what_to_give(tmp_path):
    with pytest.raises(wfo.InputError, match=r"'n101' has no power curve.*column 'turbine'"):
        modes(sound=write(tmp_path, "sound.csv", TOTALS), turbine=curve_file(tmp_path, "standard"))


def wtg_file(folder):
    tables = "".join(
        f'<PerformanceTable AirDensity="1.225" MaximumNoiseLevel="{level}"><Comments>{name}</Comments><DataTable>'
        + "".join(
            f'<DataPoint WindSpeed="{speed}" PowerOutput="{1000 * kw}" ThrustCoEfficient="{ct}"/>'
            for speed, kw, ct in CURVES.loc[mode].to_numpy()
        )
        + "</DataTable></PerformanceTable>"
        for mode, name, level in (("standard", "Mode 0", 106), ("n103", "Mode 1", 103), ("n101", "Mode 2", 101))
    )
    return write(folder, "t.wtg", f'<WindTurbineGenerator RotorDiameter="140">{tables}</WindTurbineGenerator>')


def test_the_curves_come_from_files_columns_or_a_wtg(tmp_path):
    wide = pd.concat(
        [CURVES.loc[name].set_index("wind_speed").add_suffix(f"_{name}") for name in ("n101", "standard")], axis=1
    )
    own, wtg = curve_file(tmp_path, "standard"), wtg_file(tmp_path)
    curve_file(tmp_path, "n101")
    for sound, turbine in (
        ("mode,lwa,turbine\nloud,106,standard.csv\nquiet,101,n101.csv\n", own),
        ("mode,lwa,turbine\nloud,106,\nquiet,101,t.wtg#mode=3\n", own),
        ("mode,lwa\n0,106\n2,101\n", wtg),
        (TOTALS, write(tmp_path, "wide.csv", wide.to_csv())),
        (None, wtg),
    ):
        case = on_land(layout=ONE, sound=write(tmp_path, "sound.csv", sound) if sound else wtg, turbine=turbine)
        quiet = case.sounds.modes[0][-1]
        assert (case.turbine.rating_kw, quiet.total_db) == pytest.approx((4100, 101), abs=0.05)
        assert np.column_stack([quiet.turbine.power_kw, quiet.turbine.ct]) == pytest.approx(
            CURVES.loc["n101"].iloc[:, 1:].to_numpy()
        )


def test_the_modes_curves_are_brought_to_the_sites_air():
    thin, usual = (modes(air_density=density)[-1].turbine for density in (1.0, None))
    assert thin.power_at(np.array(6.0)) == pytest.approx(usual.power_at(np.array(6 * np.cbrt(1 / 1.225))))


def test_each_type_and_each_candidate_has_its_own_sound(tmp_path):
    turbines = [curve_file(tmp_path, "standard", "big"), curve_file(tmp_path, "n99", "small")]
    sounds = [
        sound_file(tmp_path, f"{name}-sound.csv", standard=SPECTRUM - less) for name, less in (("big", 0), ("small", 6))
    ]
    layout = write(tmp_path, "ours.csv", table("x,y,type", [(*ONE[0], "small"), (*ONE[0] + [1200, 0], "big")]))
    big, small = (
        at_receptors(one).day_db[0]
        for one in on_land(layout=ONE, receptors=HOUSE, turbine=turbines, sound=sounds).alternatives
    )
    mixed = at_receptors(on_land(layout=layout, receptors=HOUSE, turbine=turbines, sound=sounds[::-1])).day_db[0]
    assert (small - big, mixed - big) == pytest.approx((-6, 10 * np.log10(1 + 10**-0.6)), abs=0.002)
    with pytest.raises(wfo.InputError, match=r"is that of small\.csv"):
        on_land(layout=layout, turbine=turbines, sound=sounds[0])


@pytest.mark.parametrize(
    ("name", "option", "fact"),
    [
        ("houses.csv", "receptors", "night limit"),
        ("sound.csv", "sound", "n99 99.0 dB"),
        ("terrain.asc", "terrain", "to 102 m"),
    ],
)
def test_inspect_knows_the_files(name, option, fact):
    (account,) = inspect_file(HEATH / name, None, {}).accounts
    assert account.option == option and fact in str(account.rows())
