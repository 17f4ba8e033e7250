"""What a feature's labels decide, and what they do not."""

import json

import numpy as np
import pytest
import shapely

import wfo
from support import table, warnings_of, write

SITE, BESIDE, WITHIN = (
    shapely.box(0, 0, 3000, 3000),
    shapely.box(4000, 0, 5000, 1000),
    shapely.box(500, 500, 1500, 1500),
)


def features(folder, name, *parts):
    listed = [{"type": "Feature", "geometry": part.__geo_interface__, "properties": fields} for part, fields in parts]
    return write(folder, name, json.dumps({"type": "FeatureCollection", "features": listed}))


def km2(**options):
    return wfo.load_case(**options, turbines=2).site.region.area / 1e6


@pytest.mark.parametrize(
    ("field", "cell", "kind"),
    [
        *(("name", cell, "substation") for cell in ("OSS-1", "Offshore Substation B", "Moor substation", "OSS (Moor)")),
        *(
            ("name", cell, "turbine")
            for cell in ("T3 near substation", "Substation Road 2", "T3 (substation)", "Mast Hill")
        ),
        *(("description", cell, "turbine") for cell in ("Replaces met mast", "Feeds substation", "Old lidar site")),
        ("description", "Main substation", "substation"),
        ("description", "Offshore substation Horns Rev", "substation"),
        ("name", "OSS Borkum", "substation"),
        ("name", "OSS side turbine", "turbine"),
        ("type", "Substation Horns Rev", "substation"),
        ("name", "Met mast 2", "left out"),
        ("type", "Solar PV", "left out"),
        ("Energieträger", "Biomasse", "left out"),
    ],
)
def test_a_point(tmp_path, field, cell, kind):
    case = wfo.load_case(
        layout=write(tmp_path, "a.csv", table(f"{field},x,y", [("", 0, 0), ("", 500, 0), (cell, 0, 900)]))
    )
    assert (case.turbines, len(case.site.substations)) == (2 + (kind == "turbine"), kind == "substation")


@pytest.mark.parametrize(
    ("area", "name", "site_km2"),
    [
        *((BESIDE, name, 10) for name in ("East (no constraints)", "Area minus exclusions", "Post-constraints area")),
        *((WITHIN, name, 8) for name in ("Exclusion zone 2", "Wreck exclusion", "Exclusion around the wreck")),
        (BESIDE, "Wreck exclusion", 9),
    ],
)
def test_an_area_in_a_boundary(tmp_path, area, name, site_km2):
    boundary = features(tmp_path, "a.geojson", (SITE, {"name": "Lease"}), (area, {"name": name}))
    assert km2(boundary=boundary) == pytest.approx(site_km2)


@pytest.mark.parametrize("fields", [{"type": "lease"}, {"kind": "boundary"}, {"name": "Cable"}, {"name": "Turbine 7"}])
def test_whatever_is_given_to_exclude_excludes_but_the_site_itself(tmp_path, fields):
    boundary = features(tmp_path, "site.geojson", (SITE, {}))
    reef = (shapely.box(2000, 2000, 3000, 3000), {"type": "exclusion"})
    zones = features(tmp_path, "zones.geojson", (WITHIN, fields), reef, (SITE, {"name": "Our lease"}))
    assert km2(boundary=boundary, exclude=zones) == pytest.approx(7)


@pytest.mark.parametrize(
    ("fields", "pick", "options", "metres"),
    [
        ({"setback": "2D"}, "", {}, 160),
        ({"SETBACK_FT": 1000}, "", {}, 304.8),
        ({"setback": 1000, "units": "ft"}, "", {}, 304.8),
        ({"setback": "1,000 ft"}, "", {}, 304.8),
        ({"buffer_m": 250}, "", {}, 250),
        ({"Abstand Nacht": 400}, "#setback=Abstand Nacht", {}, 400),
        ({"setback_m": 400}, "#setback=100m", {}, 100),
        ({"setback_m": 100}, "", {"setback": 300}, 300),
        ({"width_m": 400}, "", {}, 200),
    ],
)
def test_each_features_own_distance(tmp_path, fields, pick, options, metres):
    house = shapely.Point(1500, 1500)
    exclude = f"{features(tmp_path, 'zones.geojson', (house, fields))}{pick}"
    case = wfo.load_case(boundary=features(tmp_path, "a.geojson", (SITE, {})), exclude=exclude, turbines=2, **options)
    assert metres <= case.site.region.distance(house) < 1.002 * metres


def test_a_name_that_may_be_a_masts_is_told(tmp_path):
    layout = write(tmp_path, "a.csv", "name,x,y\nWTG1,0,0\nWTG2,500,0\nMM1,0,900\n")
    assert "'MM1' is taken as a turbine" in warnings_of(layout=layout)[1]


def test_a_house_with_no_setback_among_others_is_refused_for_that(tmp_path):
    houses = [(shapely.Point(500, 500), {"SETBACK_FT": 1500}), (shapely.Point(2500, 500), {"SETBACK_FT": None})]
    with pytest.raises(wfo.InputError, match="has no setback or width, as others there have"):
        km2(boundary=features(tmp_path, "a.geojson", (SITE, {})), exclude=features(tmp_path, "b.geojson", *houses))


def test_a_table_of_houses_with_setbacks(tmp_path):
    houses = write(tmp_path, "a.csv", "name,x,y,setback_m\nA,500,500,100\nB,2000,600,300\nC,1500,2000,200\n")
    area = km2(boundary=features(tmp_path, "a.geojson", (SITE, {})), exclude=houses)
    assert area == pytest.approx(9 - np.pi * 0.14, abs=2e-3)


@pytest.mark.parametrize(
    ("rows", "pick", "is_line"),
    [
        ([(500, 500), (1500, 600), (600, 700), (1400, 400), (1000, 900)], "", False),  # A village.
        ([(500, 500), (1000, 500), (1000, 1000), (500, 1400), (1200, 2000)], "", True),  # A road.
        ([(500, 500), (1000, 500), (1000, 1000), (500, 1400), (1200, 2000)], "#part=name", False),
    ],
)
def test_numbered_names_make_a_line_only_if_they_trace_a_route(tmp_path, rows, pick, is_line):
    named = [
        (f"{group}-{n}", x + east, y) for group, east in (("V1", 0), ("V2", 1200)) for n, (x, y) in enumerate(rows)
    ]
    site, path = write(tmp_path, "site.wkt", SITE.wkt), write(tmp_path, "rows.csv", table("name,x,y", named))
    case, warnings = warnings_of(boundary=site, exclude=f"{path}#setback=30m{pick}", turbines=2)
    assert len(shapely.get_parts(case.site.keep_out)) == (2 if is_line else 10)
    assert ("add '#part=name'" in warnings) == is_line


@pytest.mark.parametrize(
    ("heading", "cell", "pick"),
    [
        ("name", "farm", "#setback=2tip"),
        ("setback", "2 tip", ""),
        ("setback_tip", 2, ""),
        ("d (tips)", 2, "#setback=d (tips)"),
    ],
)
def test_a_setback_in_tip_heights(tmp_path, heading, cell, pick):
    """Horns Rev's tips reach 110 m."""
    site, house = (
        write(tmp_path, "site.wkt", SITE.wkt),
        features(tmp_path, "h.geojson", (SITE.centroid, {heading: cell})),
    )
    assert km2(boundary=site, exclude=f"{house}{pick}") == pytest.approx(9 - np.pi * 0.22**2, abs=2e-3)


def test_tip_heights_stand_wherever_diameters_do_and_need_a_hub(tmp_path):
    site = wfo.load_case(min_spacing="4tipx2tip@0", max_move="0.5tip", hub_height=60).site
    assert (site.ellipse.along_m, site.min_spacing_m, site.max_move_m) == (400, 200, 50)
    curve = write(tmp_path, "curve.csv", "ws,power_kw,ct,diameter\n4,60,0.8,80\n13,2000,0.5,80\n25,2000,0.1,80\n")
    with pytest.raises(wfo.InputError, match=r"--setback is in tip heights.*--hub-height"):
        wfo.load_case(turbine=curve, setback="1tip")


def test_a_setback_that_is_no_length_is_refused_and_a_polygons_buffer_is_told(tmp_path):
    boundary = features(tmp_path, "a.geojson", (SITE, {}))
    with pytest.raises(wfo.InputError, match=r"features\[0\] has 'ask' for its setback"):
        km2(boundary=boundary, exclude=features(tmp_path, "b.geojson", (WITHIN, {"setback": "ask"})))
    zones = features(tmp_path, "c.geojson", (WITHIN, {"buffer_m": 50}))
    assert "#setback=buffer_m" in warnings_of(boundary=boundary, exclude=zones, turbines=2)[1]


def test_a_national_map_is_cut_to_the_site_and_excludes_the_same(tmp_path):
    centres = np.random.default_rng(0).uniform(-60_000, 60_000, (8000, 2))
    woods = shapely.buffer(shapely.points(centres), 150, quad_segs=2)
    boundary = features(tmp_path, "a.geojson", (SITE, {}))
    case = wfo.load_case(
        boundary=boundary, exclude=features(tmp_path, "b.geojson", *((one, {}) for one in woods)), turbines=2
    )
    assert case.site.region.area == pytest.approx((SITE - shapely.union_all(woods)).area, rel=1e-5)
    assert "km from the site" in case.accounts[1].left_out[0]


def test_a_ragged_coast_keeps_its_setback(tmp_path):
    angles = np.linspace(0, 2 * np.pi, 30_000, endpoint=False)
    radii = 1000 + 0.3 * np.random.default_rng(0).random(len(angles))
    coast = shapely.Polygon(np.column_stack([radii * np.cos(angles), radii * np.sin(angles)]))
    region = wfo.load_case(boundary=write(tmp_path, "a.wkt", coast.wkt), setback=60, turbines=2).site.region
    assert 60 <= shapely.distance(shapely.points(shapely.get_coordinates(region)[::20]), coast.boundary).min() < 61
