"""Noise, against the standard's test cases, closed forms, PyWake and an independent study."""

import attrs
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import wfo
from land import (
    HEATH,
    MIDDLE,
    SPECTRUM,
    at_receptors,
    heath,
    on_land,
    plain_noise_db,
    pywake_noise_db,
    sound_file,
    terrain_file,
)
from support import ROOT, table, write
from wfo.base.errors import held_warnings
from wfo.testing import check
from wfo_plugins.limit.noise.attenuation import air_absorption_db_m

A_WEIGHTS = np.array([-26.2, -16.1, -8.6, -3.2, 0, 1.2, 1.0, -1.1])
ONE, HOUSE = MIDDLE[None], MIDDLE[None] + [600, 0]


def night_db(case, **settings):
    return at_receptors(case, settings={f"noise.{name}": value for name, value in settings.items()}).night_db.to_numpy()


@pytest.mark.parametrize(("ground", "expected"), [(0, 44.29), (0.5, 41.53), (1, 39.14)])
def test_the_cases_of_iso_17534(tmp_path, ground, expected):
    sound = sound_file(tmp_path, "sound.csv", standard=93 + A_WEIGHTS)
    case = on_land(layout=[MIDDLE + np.array([10, 10])], receptors=[MIDDLE + np.array([200, 50])], sound=sound)
    case = attrs.evolve(case, turbine=attrs.evolve(case.turbine, hub_height_m=1))
    assert night_db(case, ground=ground, temperature_c=20) == pytest.approx([expected], abs=0.02)


def test_the_air_absorbs_as_in_the_standards_table():
    assert 1000 * air_absorption_db_m(10, 70) == pytest.approx([0.1, 0.4, 1, 1.9, 3.7, 9.7, 32.8, 117], 0.002, 0.05)


def test_heath_as_an_independent_study_has_it():
    found, expected = at_receptors(case := heath()), pd.read_csv(ROOT / "tests" / "heath" / "expected-houses.csv")
    assert found.name.tolist() == expected.name.tolist()
    assert found.night_db.tolist() == found.day_db.tolist() == pytest.approx(expected.noise_db, abs=0.01)
    assert (found.noise_margin < 0).sum() == 39
    assert (at_receptors(case, settings={"noise.method": "interim"}).noise_margin < 0).sum() == 78


@pytest.mark.slow
@pytest.mark.parametrize(("ground", "celsius", "humidity"), [(0.5, 10, 70), (0, 25, 30), (1, -5, 90)])
def test_against_pywake(ground, celsius, humidity):
    pytest.importorskip("py_wake")
    found = night_db(case := heath(), ground=ground, temperature_c=celsius, humidity_pct=humidity)
    assert found == pytest.approx(pywake_noise_db(case, case.layout, ground, celsius, humidity), abs=0.02)


@pytest.fixture(scope="module")
def site():
    return heath()


@given(st.lists(st.integers(0, 5), min_size=23, max_size=23))
def test_night_modes_count_by_night_alone(site, modes):
    found = at_receptors(site, night_modes=modes)
    assert found.night_db.tolist() == pytest.approx(plain_noise_db(site, site.layout, modes), abs=0.005)
    assert found.day_db.tolist() == pytest.approx(plain_noise_db(site, site.layout, [0] * 23), abs=0.005)


def test_the_interim_method_a_margin_and_a_receptors_own_height(tmp_path):
    houses = write(tmp_path, "houses.csv", table("x,y,height", [(*HOUSE[0], ""), (*HOUSE[0], 20)]))
    slant = np.hypot(600, [[116], [100]])
    bands = SPECTRUM - 20 * np.log10(slant) - 11 - air_absorption_db_m(10, 70) * slant + 3 + 2.1
    found = night_db(on_land(layout=ONE, receptors=houses), method="interim", margin_db=2.1)
    assert found == pytest.approx(10 * np.log10((10 ** (bands / 10)).sum(axis=1)), abs=0.002)


@pytest.mark.parametrize(("depth_m", "more_db"), [(45, 0), (55, 3)])
def test_a_valley_adds_three_decibels(tmp_path, depth_m, more_db):
    """The path is 62 m over flat ground on average, and the rule asks for 87. A V's mean depth is half."""
    terrain = terrain_file(tmp_path, lambda east, _: 100 - depth_m * np.maximum(1 - np.abs(east - 300) / 300, 0))
    flat, valley = (night_db(on_land(layout=ONE, receptors=HOUSE, terrain=one)) for one in (None, terrain))
    assert valley - flat == pytest.approx([more_db], abs=0.002)


def test_the_grounds_heights_enter_the_distance(tmp_path):
    sloping = on_land(layout=ONE, receptors=HOUSE, terrain=terrain_file(tmp_path, lambda east, _: 400 - east / 10))
    assert night_db(sloping) == pytest.approx(night_db(on_land(layout=ONE, receptors=HOUSE, hub_height=180)), abs=0.002)


def test_neighbours_and_fixed_turbines_count_and_a_neighbour_has_its_own_sound(tmp_path):
    other, alone = ONE + np.array([1200, 0]), night_db(on_land(layout=ONE, receptors=HOUSE))[0]
    for more in ({"neighbours": other}, {"fixed": other}):
        assert night_db(on_land(layout=ONE, receptors=HOUSE, **more)) - alone == pytest.approx([3.01], abs=0.002)
    theirs = sound_file(tmp_path, "theirs.csv", loud=SPECTRUM + 10 * np.log10(3), quiet=SPECTRUM)
    farm = write(tmp_path, "farm.csv", table("x,y,night_mode", [(*other[0], "quiet")]))
    found = at_receptors(on_land(layout=ONE, receptors=HOUSE, neighbours=farm, sound=[HEATH / "sound.csv", theirs]))
    assert [found.day_db[0] - alone, found.night_db[0] - alone] == pytest.approx([6.02, 3.01], abs=0.002)


def test_a_neighbour_that_is_too_loud_alone_leaves_no_room_unless_ours_is_negligible():
    case = on_land(layout=ONE - [1500, 0], receptors=HOUSE, neighbours=HOUSE + np.array([350, 0]), limit="noise")
    with held_warnings() as held:
        scores = wfo.evaluate(case, settings={"noise.night_limit_db": 40})
        assert not scores.feasible[0] and "neighbours alone are over the noise limit at R1" in str(held)
    assert scores.margins[0][-2].amount == pytest.approx(40 - scores.row(0)["receptors"][0]["night_db"], abs=0.002)
    assert wfo.evaluate(case, settings={"noise.night_limit_db": 40, "noise.negligible_db": 10}).feasible[0]


def test_a_limit_by_day_binds_whatever_the_night_mode():
    case = on_land(layout=ONE, receptors=HOUSE, limit="noise")
    limits = {"noise.day_limit_db": night_db(case)[0] - 1, "noise.night_limit_db": 45}
    margin = wfo.evaluate(case, night_modes="n99", settings=limits).margins[0][-2]
    assert (margin.where, margin.amount) == ("R1 by day", pytest.approx(-1, abs=0.002))


def test_it_is_shown_without_being_held(site):
    shown, held = wfo.evaluate(site), wfo.evaluate(site, limit="noise")
    assert shown.feasible[0] and not held.feasible[0]
    assert "over by 2.1" in (words := str([one.in_words for one in shown.margins[0]])) and "(not held)" in words


@pytest.mark.parametrize(("lacking", "advice"), [("sound", "--sound FILE"), ("receptors", "--receptors FILE")])
def test_what_is_missing_is_named(tmp_path, lacking, advice):
    turbine = f"{HEATH / 'turbine.csv'}#mode=standard"
    case = on_land(**{"layout": ONE, "receptors": HOUSE, "turbine": turbine, "limit": "noise"} | {lacking: None})
    with pytest.raises(wfo.InputError, match=advice):
        wfo.evaluate(case).row(0)


def test_it_keeps_the_contract(site):
    check("limit", "noise", sample=site)
