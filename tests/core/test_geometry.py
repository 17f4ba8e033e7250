import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import pdist
from scipy.stats import kstest

from wfo import plugin


@given(seed=st.integers(0, 10**6), count=st.integers(1, 60), on_grid=st.booleans())
def test_hulls_agree_with_shapely(seed, count, on_grid):
    points = np.random.default_rng(seed).uniform(0, 5, (count, 2))
    points = 1000 * (points.round() if on_grid else points) + 6e6
    hull, truth = np.empty((2 * count, 2)), shapely.multipoints(points).convex_hull
    corners = plugin.convex_hull(points, np.arange(count), hull)
    assert plugin.hull_area(hull, corners) == pytest.approx(truth.area, abs=1e-3)
    assert plugin.hull_length(hull, corners) == pytest.approx(pdist(points).max(initial=0))
    if truth.area:
        assert plugin.hull_centroid(hull, corners) == pytest.approx(truth.centroid.coords[0], abs=1e-3)
        assert plugin.in_hull(hull, corners, *truth.centroid.coords[0])


def test_the_region_index_agrees_with_shapely():
    boundary = shapely.Point(0, 0).buffer(900).union(shapely.box(1500, 0, 2500, 300))
    site = plugin.Site(min_spacing_m=100, boundary=boundary, exclusions=shapely.box(-200, -1000, 0, 300), setback_m=40)
    points = np.random.default_rng(0).uniform([-1200, -1200], [2800, 1200], (3000, 2))
    inside = shapely.contains_xy(site.region, *points.T)
    assert [plugin.is_allowed(site.ground, *point) for point in points] == inside.tolist()
    moved = np.array([plugin.onto_edge(site.ground, *point) for point in points[~inside]])
    assert shapely.contains_xy(site.region, *moved.T).all()
    # Within the bounds, which the index covers, the point found is the nearest to within a cell.
    detours = np.hypot(*(moved - points[~inside]).T) - shapely.distance(site.region, shapely.points(points[~inside]))
    assert detours[shapely.contains_xy(site.region.envelope, *points[~inside].T)].max() < 45


def test_dice_are_uniform():
    stream = plugin.random_streams(1, np.random.default_rng(0))[0]
    with np.errstate(over="ignore"):
        assert kstest([plugin.uniform(stream) for _ in range(3000)], "uniform").pvalue > 0.01
