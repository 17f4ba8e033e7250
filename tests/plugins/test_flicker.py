"""Shadow flicker, against a published position of the sun, pvlib, a plain count, and an independent study."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import wfo
from land import HEATH, MIDDLE, at_receptors, heath, on_land, pvlib_sun, terrain_file
from support import ROOT, assert_sound, table, write
from wfo.testing import check
from wfo_plugins.limit.flicker import Flicker
from wfo_plugins.limit.flicker.sun import YEAR_BEGINS_DAYS, position, year_of_sun

ONE, HOUSE = MIDDLE[None], MIDDLE[None] + [600, 100]


def test_the_sun_of_nrels_example():
    days = (pd.Timestamp("2003-10-17 19:30:30") - pd.Timestamp("2000-01-01 12:00")) / pd.Timedelta(days=1)
    sun = position(np.array(days), -105.1786, 39.742476, hpa=820, celsius=11)
    assert [90 - sun.elevation_deg, sun.bearing_deg] == pytest.approx([50.11162, 194.34024], abs=0.01)


@pytest.mark.slow
@pytest.mark.parametrize(("longitude", "latitude"), [(12, 52), (175, -41), (-80, 9), (25, 70)])
def test_the_sun_against_pvlib(longitude, latitude):
    pytest.importorskip("pvlib")
    theirs = pvlib_sun(longitude, latitude)
    ours, is_up = position(YEAR_BEGINS_DAYS + np.arange(len(theirs)) / 1440, longitude, latitude), theirs.elevation > 2
    across = ((ours.bearing_deg - theirs.azimuth + 180) % 360 - 180) * np.cos(np.radians(theirs.elevation))
    assert np.hypot(across, ours.elevation_deg - theirs.apparent_elevation)[is_up].max() < 0.015


def test_heath_as_an_independent_study_has_it():
    found, expected = at_receptors(heath()), pd.read_csv(ROOT / "tests" / "heath" / "expected-houses.csv")
    assert (np.abs(found.flicker_h - expected.flicker_h) <= 0.003 * (expected.flicker_h + 20)).all()
    assert np.abs(found.flicker_min_day - expected.flicker_min_day).max() <= 1
    assert (found.flicker_margin < 0).sum() == 57


@pytest.fixture(scope="module", params=["EPSG:25832", "EPSG:32759", "EPSG:2065"], ids=["north", "south", "mirrored"])
def sky(request):
    middle = np.array([1_080_000, 700_000]) if request.param == "EPSG:2065" else MIDDLE
    case = on_land(layout=[middle], receptors=[middle], crs=request.param)
    longitude, latitude, north = case.place_on_earth
    sun, days = year_of_sun(longitude, latitude)
    return case, np.exp(1j * np.radians(north.on_grid(sun.bearing_deg))), np.tan(np.radians(sun.elevation_deg)), days


@given(st.lists(st.tuples(st.integers(-1200, 1200), st.integers(-1200, 1200)), min_size=1, max_size=3))
def test_against_a_plain_count_of_every_minute(sky, offsets):
    case, towards, rise, days = sky
    seen = (np.array(offsets) @ [1j, 1])[:, None] / towards
    is_shaded = (seen.real > 0) & (seen.imag**2 + (seen.real * rise - 118) ** 2 <= 70**2) & (np.abs(seen) <= 1500)
    found, minutes = at_receptors(case, case.layout + offsets), np.bincount(days, is_shaded.any(axis=0))
    assert [60 * found.flicker_h[0], found.flicker_min_day[0]] == pytest.approx([minutes.sum(), minutes.max()], abs=0.1)


def hours(case, **settings):
    return at_receptors(case, settings={f"flicker.{name}": value for name, value in settings.items()}).flicker_h[0]


def test_the_reach_is_a_parameter_or_follows_from_the_chord():
    case = on_land(layout=ONE, receptors=ONE + np.array([1550, 0]))
    assert hours(case) == hours(case, chord_m=2.27) == 0 < hours(case, chord_m=2.29) == hours(case, reach_m=1600)


def test_the_grounds_height_counts(tmp_path):
    sloping = on_land(layout=ONE, receptors=HOUSE, terrain=terrain_file(tmp_path, lambda east, _: 400 - east / 10))
    assert hours(sloping) == hours(on_land(layout=ONE, receptors=HOUSE, hub_height=180))
    assert hours(sloping) != hours(on_land(layout=ONE, receptors=HOUSE))


def test_the_stops_are_what_is_over_and_cost_the_turbines_mean_power(tmp_path):
    house = write(tmp_path, "house.csv", table("x,y,flicker_limit_h", [(*HOUSE[0], 5)]))
    row = wfo.evaluate(case := on_land(layout=ONE, receptors=house)).row(0)
    assert row["flicker_stop_h"] == pytest.approx([hours(case) - 5], abs=0.002)
    assert row["flicker_stop_gwh"] == pytest.approx(row["flicker_stop_h"][0] * row["power_mw"] / 1000, rel=1e-3)
    never = wfo.evaluate(case, settings={"flicker.limit_min_day": 0}).row(0)
    assert never["flicker_stop_h"] == pytest.approx([hours(case)], abs=0.002)


def test_one_stop_serves_two_houses_and_a_neighbours_shadow_uses_up_the_budget():
    twice = wfo.evaluate(on_land(layout=ONE, receptors=HOUSE.repeat(2, axis=0)), settings={"flicker.limit_h": 5}).row(0)
    own = twice["receptors"][0]["flicker_h"]
    assert twice["flicker_stop_h"] == pytest.approx([own - 5], abs=0.002)
    beside = on_land(layout=ONE, receptors=HOUSE, neighbours=HOUSE + np.array([600, 0]))
    row = wfo.evaluate(beside, settings={"flicker.limit_h": 5}).row(0)
    assert row["receptors"][0]["flicker_h"] > own + 5 and row["flicker_stop_h"] == pytest.approx([own], abs=0.002)


def test_the_quick_loads_follow_the_count_of_minutes():
    case, limit = heath(), Flicker(limit_min_day=30)
    for place in case.layout[::4]:
        quick, exact = limit.loads(place[None], case)[0], 1 + limit.excess(place[None, None], case)[0]
        assert quick[:81] == pytest.approx(exact[:81], rel=0.02, abs=0.01)
        mean_day, worst_day = quick[81:], exact[81:]
        assert (mean_day <= worst_day + 0.04).all() and mean_day.max() == pytest.approx(worst_day.max(), rel=0.2)


def test_a_site_with_no_place_on_earth_is_told_what_to_give():
    with pytest.raises(wfo.InputError, match=r"no place on Earth.*--crs"):
        wfo.evaluate(on_land(layout=HEATH / "layout.csv", receptors=HOUSE, crs=None), limit="flicker").row(0)


def test_it_keeps_the_contract():
    check("limit", "flicker", sample=heath())


@pytest.mark.slow
@pytest.mark.parametrize(("algorithm", "daily"), [("anneal", None), ("anneal", 30), ("hybrid5", None)])
def test_a_search_keeps_it(algorithm, daily):
    settings = {"flicker.limit_min_day": daily, "search.population": 20}
    result = wfo.optimize(
        heath(turbines=12 - 4 * bool(daily), limit="flicker"), algorithm, generations=4, settings=settings
    )
    assert_sound(result)
    for layout in result.front.layouts[[0, -1]]:
        found = at_receptors(result.case, layout)
        assert found.flicker_h.max() <= 30 and found.flicker_min_day.max() <= (daily or 1440)
