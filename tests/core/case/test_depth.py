"""Every format holds one known seabed: a plane, which bilinear interpolation gives exactly."""

import re

import numpy as np
import pyproj
import pytest
import shapely
import yaml

import wfo
from support import assert_sound, reference_data, table, warnings_of, write

X, Y = 500_000 + 250.0 * np.arange(-2, 20), 6_000_000 + 250.0 * np.arange(-2, 15)
LAYOUT = np.array([[500_310.0, 6_000_420], [503_500, 6_000_700], [501_900, 6_002_800]])
BOUNDARY = shapely.box(500_000, 6_000_000, 504_000, 6_003_000)
CRS = "EPSG:32632"


def seabed(x, y):
    return 15 + 0.005 * (x - 500_000) + 0.002 * (y - 6_000_000)


GRID = seabed(*np.meshgrid(X, Y))
TO_DEGREES = pyproj.Transformer.from_crs(CRS, "EPSG:4326", always_xy=True)
LON, LAT = np.linspace(8.98, 9.09, 45), np.linspace(54.19, 54.13, 40)
IN_DEGREES = seabed(*TO_DEGREES.transform(*np.meshgrid(LON, LAT), direction="INVERSE"))


def ascii_grid(folder, values=GRID):
    keys = {"NCOLS": len(X), "NROWS": len(Y), "XLLCORNER": X[0] - 125, "YLLCORNER": Y[0] - 125, "CELLSIZE": 250}
    header = "".join(f"{key} {value}\n" for key, value in (keys | {"NODATA_VALUE": -1}).items())
    return write(folder, "depth.asc", header + "\n".join(" ".join(map(str, row)) for row in values[::-1].round(4)))


def xyz(folder):
    return write(folder, "depth.xyz", "".join(f"{x} {y} {-seabed(x, y)}\n" for x in X for y in Y))


def soundings():
    return np.random.default_rng(0).uniform([X[0], Y[0]], [X[-1], Y[-1]], (900, 2))


def scattered(folder):
    return write(
        folder,
        "depth.csv",
        table("easting,northing,depth (ft)", [(x, y, seabed(x, y) / 0.3048) for x, y in soundings()]),
    )


def xyz_in_degrees(folder):
    rows = zip(*(values.ravel() for values in (*np.meshgrid(LON, LAT), IN_DEGREES)), strict=True)
    return write(folder, "depth.xyz", "".join(f"{lon:.6f},{lat:.6f},{depth:.4f}\n" for lon, lat, depth in rows))


def netcdf(folder, names=("lon", "lat", "elevation"), axes=(LON, LAT), values=-IN_DEGREES.T):
    with pytest.importorskip("netCDF4").Dataset(folder / "depth.nc", "w") as dataset:
        for name, axis in zip(names, axes, strict=False):
            dataset.createDimension(name, len(axis))
            dataset.createVariable(name, "f8", name)[:] = axis
        dataset.createVariable(names[2], "f4", names[:2])[:] = values
    return folder / "depth.nc"


def netcdf_in_metres(folder):
    return netcdf(folder, ("y", "x", "depth"), (Y, X), GRID)


def netcdf_with_a_place_for_each_value(folder):
    with pytest.importorskip("netCDF4").Dataset(folder / "depth.nc", "w") as dataset:
        for name, size in (("time", 1), ("row", len(LAT)), ("column", len(LON))):
            dataset.createDimension(name, size)
        for name, values in zip(("lon", "lat"), np.meshgrid(LON, LAT), strict=True):
            dataset.createVariable(name, "f8", ("row", "column"))[:] = values
        dataset.createVariable("depth", "f4", ("time", "column", "row"))[:] = IN_DEGREES.T[None]
    return folder / "depth.nc"


def geotiff(folder):
    rasterio, step = pytest.importorskip("rasterio"), (LON[1] - LON[0], LAT[1] - LAT[0])
    corner = rasterio.Affine(step[0], 0, LON[0] - step[0] / 2, 0, step[1], LAT[0] - step[1] / 2)
    with rasterio.open(
        folder / "depth.tif", "w", "GTiff", len(LON), len(LAT), 1, "EPSG:4326", corner, "int32", 0
    ) as raster:
        raster.write((-1000 * IN_DEGREES).round().astype("int32"), 1)
        raster.scales = [0.001]
    return folder / "depth.tif"


def windio(folder):
    x, y = soundings().T
    bathymetry = {"coordinates": {"x": x.tolist(), "y": y.tolist()}, "depth": seabed(x, y).tolist()}
    return write(folder, "site.yaml", yaml.safe_dump({"name": "site", "bathymetry": bathymetry}))


def loaded(folder, depth, **options):
    boundary = write(folder, "lease.wkt", BOUNDARY.wkt)
    return warnings_of(boundary=boundary, crs=CRS, depth=depth, **{"layout": LAYOUT} | options)


@pytest.mark.parametrize(
    "file",
    [
        ascii_grid,
        xyz,
        scattered,
        xyz_in_degrees,
        netcdf,
        netcdf_in_metres,
        netcdf_with_a_place_for_each_value,
        geotiff,
        windio,
    ],
)
def test_each_format_gives_the_seabed(tmp_path, file):
    case, said = loaded(tmp_path, file(tmp_path))
    assert case.site.depth.at(LAYOUT) == pytest.approx(seabed(*LAYOUT.T), abs=0.005)
    assert "no data" not in said and re.search(r"Water depth 15.[01] to 4[01].[09] m", str(case))


def test_a_place_with_two_depths_is_named_though_others_have_none(tmp_path):
    rows = [(x, y, "" if x == X[0] else seabed(x, y)) for x in X for y in Y]
    with pytest.raises(wfo.InputError, match=r"depth.csv: has two different depths at \(500250, 6000500\)"):
        loaded(tmp_path, write(tmp_path, "depth.csv", table("x,y,depth", [*rows, (X[3], Y[4], 50)])))


def test_foundations_are_linear_between_rows_and_go_on_beyond_them(tmp_path):
    prices = write(tmp_path, "prices.csv", "depth_m,cost_meur\n30,2\n20,1\n")
    case, said = loaded(tmp_path, ascii_grid(tmp_path), foundations=prices)
    assert seabed(*LAYOUT.T) == pytest.approx([17.39, 33.9, 30.1])
    assert wfo.evaluate(case).extras["foundations_eur"] == pytest.approx(1e6 + 2.39e6 + 2.01e6)
    assert "ends at 30 m" in said


@pytest.mark.parametrize(("code", "pick"), [(-1, ""), (-9999, ""), (3.4e38, ""), (70, "#nodata=70"), (-4, "")])
def test_no_data_and_land_are_never_a_depth(tmp_path, code, pick):
    path = f"{ascii_grid(tmp_path, np.where(X > 503_300, code, GRID))}{pick}"
    prices = write(tmp_path, "prices.csv", "depth_m,cost_eur\n10,1e6\n50,2e6\n")
    with pytest.raises(wfo.InputError, match=r"depth.asc has no depth under turbine 1, at \(503500, 6000700\)"):
        loaded(tmp_path, path, foundations=prices)
    case, said = loaded(tmp_path, path, layout=None, turbines=20)
    assert case.site.region.bounds[2] == pytest.approx(503_250, abs=2)
    assert "of the site is land or has no data" in said


@pytest.mark.parametrize("algorithm", ["anneal", "hybrid5"])
def test_limits_on_depth_hold(tmp_path, algorithm):
    case, _ = loaded(tmp_path, ascii_grid(tmp_path), min_depth=20, max_depth=31, layout=None, turbines=12)
    assert_sound(result := wfo.optimize(case, algorithm, generations=2, population=20))
    depths = seabed(*result.front.layouts.T)
    assert depths.min() >= 20 and depths.max() <= 31
    assert "depth: 2 of the turbines" in wfo.evaluate(case, LAYOUT).violations[0][0]


def test_a_limit_holds_where_the_seabed_twists_within_a_cell(tmp_path):
    case, _ = loaded(tmp_path, ascii_grid(tmp_path, np.random.default_rng(0).uniform(10, 50, GRID.shape)), max_depth=30)
    assert case.site.depth.at(shapely.get_coordinates(case.site.region.segmentize(5))).max() <= 30


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: text.replace("CELLSIZE 250\n", ""), "header lacks 'cellsize'"),
        (lambda text: text[:-40], "values, but its header promises 17 rows of 22"),
        (lambda text: text + " deep", "line 23: has 'deep' where a number belongs"),
        (lambda text: text.replace("XLLCORNER 4", "XLLCORNER 3"), "does not cover the site"),
    ],
)
def test_faults_in_a_grid(tmp_path, change, message):
    path = ascii_grid(tmp_path)
    path.write_text(change(path.read_text()))
    with pytest.raises(wfo.InputError, match=message):
        loaded(tmp_path, path)


def test_prices_by_depth_need_a_depth(tmp_path):
    with pytest.raises(wfo.InputError, match="Give it with --depth"):
        wfo.load_case(foundations=write(tmp_path, "prices.csv", "depth_m,cost_eur\n10,1e6\n"))


def test_the_published_bathymetry_is_suspect():
    folder = reference_data("iea-740")
    _, said = warnings_of(folder / "ROWP_Irregular_System.yaml", foundations=folder / "foundations.csv")
    assert "Bathymetry.nc: 31% of the site is at exactly 70 m" in said
