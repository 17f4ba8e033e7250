import json

import numpy as np
import pyproj
import pytest
import shapely

import wfo
from support import SMALL_SITE, table, warnings_of, write

CORNERS = [(3.5, 55.0), (3.58, 55.0), (3.58, 55.04), (3.5, 55.04), (3.5, 55.0)]
IN_UTM = np.column_stack(pyproj.Transformer.from_crs(4326, 32631, always_xy=True).transform(*np.transpose(CORNERS)))
SQUARE = "POLYGON ((0 0, 9000 0, 9000 9000, 0 9000, 0 0))"


@pytest.mark.parametrize(
    ("name", "content", "crs"),
    [
        ("a.geojson", json.dumps({"type": "Polygon", "coordinates": [CORNERS]}), None),
        (
            "a.geojson",
            json.dumps(
                {
                    "type": "Polygon",
                    "coordinates": [IN_UTM.tolist()],
                    "crs": {"properties": {"name": "urn:ogc:def:crs:EPSG::32631"}},
                }
            ),
            None,
        ),
        ("a.wkt", shapely.Polygon(CORNERS).wkt, None),
        ("a.wkt", f"SRID=32631;{shapely.Polygon(IN_UTM).wkt}", None),
        ("a.csv", table("Lat,Lon", [corner[::-1] for corner in CORNERS]), None),
        ("a.csv", table("Easting (m),Northing (m)", IN_UTM[:-1]), "EPSG:32631"),
        ("a.csv", table("order,x,y", [(row, *IN_UTM[row]) for row in (2, 0, 3, 1)]), "32631"),
    ],
)
def test_one_boundary_in_every_format(tmp_path, name, content, crs):
    case = wfo.load_case(boundary=write(tmp_path, name, content), turbines=12, crs=crs)
    assert case.site.boundary.hausdorff_distance(shapely.Polygon(IN_UTM)) < 2
    assert case.layout_is_grid
    assert "regular grid" in str(case)
    assert wfo.evaluate(case).feasible.all()


def test_parts_and_holes_from_a_table(tmp_path):
    rings = {
        "a": shapely.box(0, 0, 3000, 3000),
        "b": shapely.box(1000, 1000, 2000, 2000),
        "c": shapely.box(5000, 0, 6000, 2000),
    }
    rows = [(name, *corner) for name, ring in rings.items() for corner in ring.exterior.coords]
    for content in (table("zone,x,y", rows), table("x,y", [row[1:] for row in rows])):
        assert wfo.load_case(boundary=write(tmp_path, "a.csv", content), turbines=5).site.boundary.area == 10e6


def test_horns_revs_limits_stay_at_horns_rev(tmp_path, horns_rev):
    boundary = write(tmp_path, "lease.wkt", SQUARE)
    elsewhere = wfo.load_case(boundary=boundary)
    assert (elsewhere.name, elsewhere.site.max_area_km2, elsewhere.site.max_length_km, elsewhere.site.crs) == (
        "lease",
        None,
        None,
        None,
    )
    assert wfo.load_case("horns-rev", boundary=boundary).site.max_area_km2 == 19.612795
    assert wfo.load_case(wind=SMALL_SITE / "mast.tab").site.max_length_km == 20.2557
    layout = write(tmp_path, "own.csv", "x,y\n0,0\n3000,0\n0,4000\n")
    own = wfo.load_case(layout=layout, turbine=SMALL_SITE / "turbine.wtg").site
    assert (own.max_area_km2, own.max_length_km, own.min_spacing_m) == (6, 15, 275)


def test_horns_rev_keeps_its_layout_inside_its_own_outline(tmp_path, horns_rev):
    case = wfo.load_case(boundary=write(tmp_path, "outline.wkt", shapely.multipoints(horns_rev.layout).convex_hull.wkt))
    assert not case.layout_is_grid
    assert wfo.evaluate(case).feasible.all()


def test_each_broken_limit_is_named(tmp_path):
    options = {
        "boundary": write(tmp_path, "a.wkt", SQUARE),
        "exclude": write(tmp_path, "b.wkt", shapely.box(4000, 4000, 5000, 5000).wkt),
    }
    case = wfo.load_case(**options, turbines=3, setback="100m", max_area=1, max_length=3)
    layouts = {
        "min spacing": [[500, 500], [500, 699.99], [900, 500]],
        "max area": [[500, 500], [2500, 500], [500, 2500]],
        "max length": [[500, 500], [3501, 500], [900, 500]],
        "boundary": [[-0.01, 500], [500, 500], [900, 500]],
        "exclusion": [[4500, 4500], [3500, 4500], [3000, 4500]],
        "setback": [[3950, 4500], [3500, 4500], [3000, 4500]],
    }
    violations = wfo.evaluate(case, list(layouts.values())).violations
    assert [[broken.partition(":")[0] for broken in each] for each in violations] == [[limit] for limit in layouts]


@pytest.mark.parametrize(
    ("name", "content", "options", "message"),
    [
        ("a.csv", table("x,y", CORNERS), {}, "If they are degrees"),
        ("a.csv", table("x,y", [(0, 0), (900, 900), (900, 0), (0, 900)]), {}, "crosses itself"),
        ("a.wkt", "POLYGON ((0 0, 900 0, 900 900, 0 0)", {}, "brackets do not match"),
        ("a.wkt", "LINESTRING (0 0, 900 0)", {}, "no area"),
        ("a.geojson", '{"type": "Polygon",\n"coordinates": [[', {}, "line 2: is not valid JSON"),
        ("a.wkt", shapely.Polygon(CORNERS).wkt, {"crs": "EPSG:4326"}, "not projected"),
        ("a.wkt", shapely.Polygon(CORNERS).wkt, {"crs": "EPSG:3857"}, "distorts distances"),
        ("a.wkt", SQUARE, {"crs": "EPSG:1"}, "not a known coordinate system"),
        ("a.wkt", SQUARE, {"exclude": SMALL_SITE / "shipping.geojson"}, "do not meet.*--crs"),
        ("a.wkt", SQUARE, {"setback": "5km"}, "leave no room"),
        ("a.wkt", SQUARE, {"min_spacing": "3km"}, "room for only about"),
        ("a.wkt", SQUARE, {"min_spacing": 3}, "Write 3D or 3m"),
        ("a.wkt", SQUARE, {"turbines": 2001}, "from 1 to 2,000"),
        ("a.xyz", "?", {}, "none of the formats"),
    ],
)
def test_faults(tmp_path, name, content, options, message):
    with pytest.raises(wfo.InputError, match=message):
        wfo.load_case(boundary=write(tmp_path, name, content), **options)


def test_several_areas_are_warned_of_unless_each_has_its_count(tmp_path):
    areas = {"North": shapely.box(7.0, 55.03, 7.03, 55.05), "South": shapely.box(7.0, 55.0, 7.03, 55.02)}
    features = [
        {"type": "Feature", "properties": {"name": name}, "geometry": area.__geo_interface__}
        for name, area in areas.items()
    ]
    leases = write(tmp_path, "leases.geojson", json.dumps({"type": "FeatureCollection", "features": features}))
    assert "several areas (name: North, South)" in warnings_of(boundary=leases, turbines=7)[1]
    assert "several areas" not in warnings_of(boundary=leases, turbines="4,3")[1]


def test_a_warning_points_at_the_users_own_line():
    with pytest.warns(wfo.WfoWarning, match="--seasons has no effect") as caught:
        wfo.load_case(seasons="equal")
    assert {one.filename for one in caught} == {__file__}
