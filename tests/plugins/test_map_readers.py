import sys
import zipfile

import numpy as np
import pytest
import shapely

import wfo
from support import table, warnings_of, workbook, write

ORIGIN = np.array([500_000, 6_100_000])
NORTH, SOUTH = shapely.box(0, 4000, 3000, 6000), shapely.box(0, 0, 3000, 3000)
PIPE, WRECK = shapely.LineString([(-500, 1500), (3500, 1500)]), shapely.Point(1500, 500)


def save(path, layer, geometries, **fields):
    pytest.importorskip("pyogrio").raw.write(
        str(path),
        shapely.to_wkb(shapely.transform(geometries, lambda points: points + ORIGIN)),
        [np.array(values, object) for values in fields.values()],
        list(fields),
        layer=layer,
        geometry_type=geometries[0].geom_type,
        crs="EPSG:32631",
    )
    return path


def km2(**options):
    return wfo.load_case(**options, turbines=2).site.region.area / 1e6


@pytest.fixture
def package(tmp_path):
    save(tmp_path / "sea.gpkg", "blocks", [NORTH, SOUTH], name=["North Bank", "South Bank"])
    save(tmp_path / "sea.gpkg", "reserves", [shapely.box(0, 0, 1000, 1000)], name=["Reef"])
    save(tmp_path / "sea.gpkg", "pipes", [PIPE], name=["Gas"])
    return save(tmp_path / "sea.gpkg", "wrecks", [WRECK], name=["Unknown"])


def test_a_layer_and_one_lease_are_picked(package):
    with pytest.raises(wfo.InputError, match=r"layers blocks, reserves.*sea\.gpkg#blocks"):
        km2(boundary=package)
    assert "name: North Bank, South Bank" in warnings_of(boundary=f"{package}#blocks", turbines=2)[1]
    assert km2(boundary=f"{package}#blocks") == pytest.approx(15)
    assert km2(boundary=f"{package}#blocks#NAME=north*") == pytest.approx(6)
    with pytest.raises(wfo.InputError, match=r"nothing whose name is 'East'.*North Bank"):
        km2(boundary=f"{package}#blocks#name=East")
    with pytest.raises(wfo.InputError, match=r"no layer 'blokcs'\. Did you mean blocks"):
        km2(boundary=f"{package}#blokcs")


def test_lines_and_points_exclude_by_their_width(package, tmp_path):
    south = f"{package}#blocks#name=South Bank"
    with pytest.raises(wfo.InputError, match=r"LineString, which has no area.*#width=200m"):
        km2(boundary=south, exclude=f"{package}#pipes")
    zones = [f"{package}#pipes#width=200m", f"{package}#wrecks#width=5D"]
    assert km2(boundary=south, exclude=zones) == pytest.approx(9 - 0.6 - np.pi * 0.04, abs=2e-3)
    line = write(tmp_path, "pipe.csv", table("line,x,y", [("gas", *point) for point in PIPE.coords + ORIGIN]))
    assert km2(boundary=south, exclude=f"{line}#width=200") == pytest.approx(8.4, abs=2e-3)


def test_a_zipped_shapefile(tmp_path, monkeypatch):
    path = save(tmp_path / "lease.shp", "lease", [SOUTH], name=["a"])
    with zipfile.ZipFile(tmp_path / "download.zip", "w") as archive:
        for part in tmp_path.glob("lease.*"):
            archive.write(part, f"data/{part.name}")
    assert km2(boundary=tmp_path / "download.zip") == km2(boundary=path) == pytest.approx(9)
    (tmp_path / "lease.prj").unlink()
    assert "does not state its coordinate system" in warnings_of(boundary=path, turbines=2)[1]
    monkeypatch.setitem(sys.modules, "pyogrio", None)
    with pytest.raises(wfo.InputError, match=r'pip install "\.\[gis\]"'):
        km2(boundary=path)


def test_a_kmz_with_folders(tmp_path):
    def mark(name, geometry):
        return f"<Placemark><name>{name}</name>{geometry}</Placemark>"

    def ring(low, high):
        corners = [(low, low), (high, low), (high, high), (low, high), (low, low)]
        return f"<LinearRing><coordinates>{' '.join(f'{x},{y},0' for x, y in corners)}</coordinates></LinearRing>"

    area = f"<outerBoundaryIs>{ring(0, 0.03)}</outerBoundaryIs><innerBoundaryIs>{ring(0.01, 0.02)}</innerBoundaryIs>"
    names = enumerate(("WTG 1", "WTG 2", "OSS-1", "Met mast"))
    points = "".join(mark(name, f"<Point><coordinates>0.00{2 * n}, 0.005</coordinates></Point>") for n, name in names)
    lease = mark("a", f"<Polygon>{area}</Polygon>")
    kml = f'<kml xmlns="http://earth.google.com/kml/2.1"><Folder>{points}</Folder>{lease}</kml>'
    with zipfile.ZipFile(tmp_path / "site.kmz", "w") as archive:
        archive.writestr("doc.kml", kml)
    case = wfo.load_case(boundary=tmp_path / "site.kmz", layout=tmp_path / "site.kmz")
    assert (case.turbines, case.site.substation is None) == (2, False)
    assert case.site.boundary.area == pytest.approx(8 * 1113.2 * 1105.7, rel=3e-3)


@pytest.mark.parametrize(
    ("heading", "labels"),
    [
        ("Parzelle", "a a a a b b b b"),
        ("WP", "A1 A2 A3 A4 B1 B2 B3 B4"),
        ("vertex", "1 2 3 4 1 2 3 4"),
        ("block", "7 _ _ _ 9 _ _ _"),
    ],
)
def test_any_column_of_labels_tells_parcels_apart(tmp_path, heading, labels):
    corners = [*NORTH.exterior.coords[:4], *SOUTH.exterior.coords[:4]]
    rows = [(label.strip("_"), *corner) for label, corner in zip(labels.split(), corners, strict=True)]
    assert km2(boundary=write(tmp_path, "a.csv", table(f"{heading},x,y", rows))) == pytest.approx(15)


def test_parcels_that_touch_have_no_setback_between_them(tmp_path):
    parcels = shapely.MultiPolygon([SOUTH, shapely.box(0, 3000.04, 3000, 6000)])
    assert km2(boundary=write(tmp_path, "a.wkt", parcels.wkt), setback=100) == pytest.approx(2.8 * 5.8, rel=1e-4)


def test_one_workbook_holds_a_whole_site(tmp_path):
    path = workbook(
        tmp_path / "site.xlsx",
        Layout=[["Name", "X", "Y", "OSS"], ["A1", 500, 500, "OSS1"], ["A2", 1500, 500, "OSS1"], ["OSS1", 900, 900]],
        Boundary=[["x", "y"], *SOUTH.exterior.coords],
        Turbine=[["ws", "power kW", "Ct"], [3, 0, 0.8], [12, 2000, 0.8], [25, 2000, 0.1]],
        Wind=[["wd", "ws", "freq"], [0, 12, 1]],
    )
    case = wfo.load_case(layout=path, boundary=path, turbine=path, wind=path, diameter=80)
    assert (wfo.evaluate(case).power_mw[0], case.site.substation) == (pytest.approx(4), (900, 900))


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("lat,lon", '41°06\'00""N,70°30\'00""W'),
        ("lat,lon", "N 41 6.0,W 70 30.0"),
        ("lat,lon", "41:06:00,-70:30:00"),
        ("Latitude (N),Longitude (W)", "41.1,70.5"),
        ("Lat deg,Lat min,Lon deg,Lon min", "41,6,-70,30"),
        ("x,y,lon,lat", "374032.8,4550943.0,-70.5,41.1"),
    ],
)
def test_one_place_however_it_is_written(tmp_path, header, cells):
    case = wfo.load_case(layout=write(tmp_path, "a.csv", f"{header}\n{cells.replace(2 * chr(34), chr(34))}\n"))
    assert (case.site.crs, case.layout[0]) == ("EPSG:32619", pytest.approx([374032.8, 4550943.0], abs=10))


def test_several_farms_in_one_table(tmp_path):
    path = write(tmp_path, "a.csv", "project,x,y\nA,0,0\nA,500,0\nB,0,900\nB,500,900\nB,990,900\n")
    assert "its project has several values (A, B)" in warnings_of(layout=path)[1]
    assert wfo.load_case(layout=f"{path}#project=B").turbines == 3


@pytest.mark.parametrize(("turbines", "spacing"), [(5, 0.7071), (8, 0.5176), (10, 0.4212), (13, 0.3660)])
def test_a_square_is_packed_nearly_as_tightly_as_it_can_be(tmp_path, turbines, spacing):
    """The spacings are the proven optima in a unit square."""
    options = {"boundary": write(tmp_path, "a.wkt", SOUTH.wkt), "min_spacing": 0.97 * 3000 * spacing}
    assert wfo.evaluate(wfo.load_case(**options, turbines=turbines)).feasible.all()
