import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components, minimum_spanning_tree
from scipy.spatial.distance import cdist

from support import package_folder
from wfo.plugin import Site
from wfo_plugins.cable.mst import SpanningTree
from wfo_plugins.cable.strings import Strings

OPEN = Site(min_spacing_m=1)


@given(seed=st.integers(0, 10**6), count=st.integers(1, 90))
def test_the_tree_agrees_with_scipy(seed, count):
    layout = np.random.default_rng(seed).uniform(6e6, 6.01e6, (count, 2))
    truth = minimum_spanning_tree(cdist(layout, layout)).sum()
    assert SpanningTree().length_km(layout[None], OPEN) == pytest.approx(truth / 1000)
    assert np.linalg.norm(np.diff(SpanningTree().route(layout, OPEN), axis=1), axis=2).sum() == pytest.approx(truth)


@given(seed=st.integers(0, 10**6), count=st.integers(2, 60), capacity=st.integers(1, 12), given_hub=st.booleans())
def test_strings_join_every_turbine_within_capacity(seed, count, capacity, given_hub):
    layout = np.random.default_rng(seed).uniform(0, 5000, (count, 2))
    site = Site(min_spacing_m=1, substation=(-500.0, 0.0) if given_hub else None)
    route = Strings(capacity).route(layout, site)
    nodes = np.vstack([layout, site.substation or layout.mean(axis=0)])
    ends = cdist(route.reshape(-1, 2), nodes).argmin(axis=1).reshape(-1, 2)
    graph = coo_array((np.ones(count), ends.T), shape=(count + 1, count + 1)).toarray()
    assert connected_components(graph, directed=False)[0] == 1
    assert np.bincount(connected_components(graph[:-1, :-1], directed=False)[1]).max() <= capacity
    assert Strings(capacity).length_km(layout[None], site) == pytest.approx(
        np.linalg.norm(np.diff(route, axis=1), axis=2).sum() / 1000
    )


@pytest.mark.parametrize("farm", ["Horns Rev 1", "Anholt", "DanTysk", "Thanet"])
@pytest.mark.slow
def test_strings_are_within_5_percent_of_optiwindnet(farm):
    data = package_folder("optiwindnet") / "data"
    from optiwindnet.converting import G_from_S
    from optiwindnet.heuristics import constructor
    from optiwindnet.importer import L_from_yaml
    from optiwindnet.mesh import make_planar_embedding

    location = L_from_yaml(data / f"{farm}.yaml")
    points, (_, links) = location.graph["VertexC"], make_planar_embedding(location)
    site = Site(min_spacing_m=1, substation=tuple(points[-1]))
    for capacity in (5, 8, 10):
        theirs = G_from_S(constructor(links, capacity, method="esau_williams"), links).size(weight="length")
        ours = Strings(capacity).length_km(points[None, : location.graph["T"]], site)[0]
        assert 1000 * ours == pytest.approx(theirs, rel=0.05)
