"""Terrain, slopes, parcels, and costs on land."""

import json
import math

import numpy as np
import pyproj
import pytest
import shapely

import wfo
from land import CRS, HEATH, MIDDLE, heath, on_land, terrain_file
from support import assert_sound, table, write
from wfo.base.errors import held_warnings

SQUARE = MIDDLE + 1000 * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])


@pytest.fixture
def lease(tmp_path):
    return write(tmp_path, "lease.csv", table("x,y", SQUARE))


def bowl(east, north):
    """Its slope is a ten-thousandth of the distance from the middle."""
    return (east**2 + north**2) / 20_000 - 20


@pytest.mark.parametrize("limit", ["8%", f"{math.degrees(math.atan(0.08))}deg"])
def test_a_limit_on_slope_leaves_the_gentle_ground(tmp_path, lease, limit):
    case = on_land(boundary=lease, turbines=6, terrain=terrain_file(tmp_path, bowl), max_slope=limit)
    assert case.site.region.area == pytest.approx(math.pi * 800**2, rel=0.005)
    assert case.site.ground_height_m(MIDDLE + np.array([[0, 0], [400, 300]])) == pytest.approx([-20, -7.5])
    assert [bool(case.site.violations(MIDDLE + np.array([[0, north]]))) for north in (799, 801)] == [False, True]
    result = wfo.optimize(case, "hybrid5", generations=3, population=10)
    assert np.linalg.norm(result.front.layouts - MIDDLE, axis=2).max() <= 800


def test_terrain_in_degrees_and_feet_is_brought_to_the_site(tmp_path, lease):
    longitude, latitude = np.meshgrid(np.linspace(11.85, 12.02, 120), np.linspace(52.26, 52.36, 120))
    east, north = pyproj.Transformer.from_crs(4326, CRS, always_xy=True).transform(longitude.ravel(), latitude.ravel())
    rows = zip(longitude.ravel(), latitude.ravel(), (300 + 0.1 * (east - MIDDLE[0]) + 0 * north) / 0.3048, strict=True)
    terrain = on_land(
        boundary=lease, turbines=4, terrain=write(tmp_path, "dem.csv", table("lon,lat,z_ft", rows))
    ).site.terrain
    assert terrain.at(SQUARE) == pytest.approx([200, 400, 400, 200], abs=0.05)
    assert terrain.slope_deg(SQUARE) == pytest.approx([math.degrees(math.atan(0.1))] * 4, abs=0.01)


def test_ground_with_no_data_is_told_and_takes_no_turbine(tmp_path, lease):
    terrain = terrain_file(tmp_path, lambda east, _: np.where(east > 0, -9999, 50 + east / 100))
    with held_warnings() as held:
        case = on_land(boundary=lease, turbines=4, terrain=terrain, max_slope="10deg", receptors=[SQUARE[1]])
    assert "no data for 50" in str(held) and "no height at R1" in str(held)
    assert case.site.region.bounds[2] < MIDDLE[0] and "does not change the wind" in str(case)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"max_slope": "5deg"}, "Give it with --terrain"),
        ({"max_slope": "steep", "terrain": HEATH / "terrain.asc"}, "10deg or 17%"),
        ({"blades_within": "owner"}, "FILE#owner=FIELD"),
        ({"night_hours": 25}, "between 0 and 24"),
    ],
)
def test_what_cannot_be_is_refused(options, cause):
    with pytest.raises(wfo.InputError, match=cause):
        heath(**options)


def parcels(folder, count, side, owner_of):
    features = [
        {
            "type": "Feature",
            "properties": {"Eigentümer": owner_of(column, row)},
            "geometry": shapely.box(
                *MIDDLE + side * np.array([column, row]), *MIDDLE + side * np.array([column + 1, row + 1])
            ).__geo_interface__,
        }
        for column in range(count)
        for row in range(count)
    ]
    return write(folder, "parcels.geojson", json.dumps({"type": "FeatureCollection", "features": features}))


@pytest.mark.parametrize(("rule", "area"), [("site", 1060**2), ("owner", 3 * 260 * 1060), ("parcel", 9 * 260**2)])
def test_blades_stay_over_the_site_one_owners_land_or_one_parcel(tmp_path, rule, area):
    case = on_land(
        boundary=parcels(tmp_path, 3, 400, lambda column, _: f"Farm {column}"), turbines=4, blades_within=rule
    )
    assert case.site.region.area == pytest.approx(area, rel=1e-4)
    broken = [bool(case.site.violations(MIDDLE + np.array([place]))) for place in ([69, 200], [400, 200], [200, 400])]
    assert broken == [True, rule != "site", rule == "parcel"]


@pytest.mark.slow
def test_thousands_of_parcels(tmp_path):
    case = on_land(boundary=parcels(tmp_path, 50, 180, lambda *_: ""), turbines=30, blades_within="parcel")
    assert_sound(result := wfo.optimize(case, generations=2, population=20))
    assert np.abs((result.front.layouts - MIDDLE) % 180 - 90).max() <= 20.001


def test_costs_on_land_are_the_reviews(tmp_path):
    """At the review's kilometre for each 3.3 MW, the parts add up to its 1,968 dollars a kW."""
    case = on_land(layout=MIDDLE + np.array([[0, 0], [1000 * 8.2 / 3.3, 0]]))
    wfo.evaluate(case, out=tmp_path)
    costs = wfo.load_result(tmp_path).chosen_figures["costs_eur"]
    assert set(costs) == {"turbines", "cables", "tracks", "upkeep"}
    assert (sum(costs.values()) - costs["upkeep"]) * 1.0813 / 8200 == pytest.approx(1968, rel=1e-3)


def test_a_case_with_no_option_for_land_costs_what_it_did_and_is_warned(tmp_path):
    case = heath(receptors=None, sound=None, turbine=f"{HEATH / 'turbine.csv'}#mode=standard")
    for folder, (options, is_warned) in enumerate([({}, True), ({"utility": "onshore"}, False)]):
        with held_warnings() as held:
            wfo.evaluate(case, out=tmp_path / str(folder), **options)
        assert ("looks like land (it has setbacks in tip heights)" in str(held)) == is_warned
        assert ("export" in wfo.load_result(tmp_path / str(folder)).chosen_figures["costs_eur"]) == is_warned
    assert not wfo.load_case().land_hint


def test_another_utility_keeps_the_prices_that_were_set_but_not_the_defaults(tmp_path):
    wfo.evaluate(heath(), out=tmp_path, utility="project", settings={"utility.years": 20})
    prices = wfo.decide(tmp_path, "onshore-npv").recipe.parts["utility"].parameters
    assert (prices["years"], prices["turbine_eur_mw"]) == (20, 1.71e6)
