"""Terrain, slopes, parcels, and costs on land."""

import json
import math

import numpy as np
import pyproj
import pytest
import shapely

import wfo
from land import CRS, HEATH, MIDDLE, SPECTRUM, heath, on_land, sound_file, terrain_file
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


def test_a_sound_goes_to_the_type_with_the_longest_name_in_its_file(tmp_path):
    names = ("v140", "v140b", "e82")
    types = [write(tmp_path, f"{name}.csv", (HEATH / "turbine.csv").read_text()) for name in names]
    sounds = [
        sound_file(tmp_path, f"{name}-sound.csv", standard=SPECTRUM - drop, n103=SPECTRUM - drop - 3)
        for drop, name in enumerate(names)
    ]
    layout = write(tmp_path, "layout.csv", "x,y,type,diameter\n700000,5800000,v140,140\n701000,5800000,v140b,140\n")
    mixed = on_land(layout=layout, turbine=types[:2], sound=sounds[1::-1])
    assert [modes[0].bands_db[0] for modes in mixed.sounds.modes] == pytest.approx(SPECTRUM[0] - np.arange(2))
    assert [modes[1].turbine.rating_kw < mixed.turbine.rating_kw for modes in mixed.sounds.modes] == [True, True]
    theirs = write(tmp_path, "theirs.csv", "x,y,diameter,hub_height\n703000,5800000,140,120\n")
    case = on_land(layout=[MIDDLE], turbine=types[0], neighbours=theirs, neighbour_turbine=types[2], sound=sounds[::-2])
    assert case.sounds.modes[0][0].bands_db == pytest.approx(SPECTRUM)
    assert case.sounds.neighbours_db[0, 0] == pytest.approx(SPECTRUM - 2)
    with pytest.raises(wfo.InputError, match="was read in another"):
        on_land(layout=[MIDDLE], turbine=f"{types[0]}#mode=n101")


def test_the_terrain_reaches_a_neighbour(tmp_path):
    terrain = terrain_file(tmp_path, lambda east, north: 0.05 * east, reach=6000, step=200)
    tower = MIDDLE + np.array([[4800, 0]])
    case = on_land(
        layout=MIDDLE + np.array([[0, 0], [0, 600]]), receptors=[MIDDLE + 900], neighbours=tower, terrain=terrain
    )
    assert case.site.ground_height_m(tower) == pytest.approx([240])


def test_lifting_the_rule_on_blades_is_no_sign_of_land():
    assert not wfo.load_case(blades_within="none").plugins


def test_unweighted_bands_are_a_weighted(tmp_path):
    unweighted = SPECTRUM - [-26.2, -16.1, -8.6, -3.2, 0, 1.2, 1.0, -1.1]  # The table of IEC 61672-1.
    hertz, row = (63, 125, 250, 500, 1000, 2000, 4000, 8000), ",".join(map(str, unweighted))
    for above, unit in (("Levels are unweighted\n", ""), ("", " dB(Z)")):
        header = ",".join(f"{one} Hz{unit}" for one in hertz)
        case = on_land(layout=[MIDDLE], sound=write(tmp_path, "sound.csv", f"{above}mode,{header}\nstandard,{row}\n"))
        assert case.sounds.modes[0][0].bands_db == pytest.approx(SPECTRUM, abs=0.05)


def test_each_building_of_one_feature_is_a_receptor(tmp_path):
    houses = shapely.MultiPolygon(
        [shapely.box(*MIDDLE + gap, *MIDDLE + gap + size) for gap, size in ((500, 10), (2000, 600))]
    )
    path = write(tmp_path, "houses.geojson", shapely.to_geojson(houses))
    with pytest.warns(wfo.WfoWarning, match="1 of its outlines.*too large for a house"):
        case = on_land(layout=[MIDDLE], receptors=f"{path}#crs={CRS}")
    assert case.site.receptors.points - MIDDLE == pytest.approx(np.array([[505, 505], [2300, 2300]]))


def test_receptors_with_no_hub_height_or_no_sound():
    assert heath(sound=None).turbine.rating_kw == heath().turbine.rating_kw
    assert any("need the hub's height" in warning for warning in heath(hub_height=None, exclude=None).warnings)
