"""Judging a cable network with shapely alone, and optiwindnet's sites as wfo's."""

import numpy as np
import shapely

from support import package_folder
from wfo.plugin import Site


def assert_can_be_laid(links, layout, substations, capacity, clearance_m=50, area=None, obstacles=None):
    """`links` are the records of `--json`. Returns the length in metres."""
    nodes = {**dict(enumerate(layout)), **{-1 - place: point for place, point in enumerate(substations)}}
    to = {link["from"]: link["to"] for link in links}
    assert sorted(to) == list(range(len(layout))) and len(links) == len(layout)
    loads = dict.fromkeys(to, 0)
    for turbine in to:
        for _ in to:
            loads[turbine] += 1
            if (turbine := to[turbine]) < 0:
                break
        assert turbine < 0
    assert [link["turbines"] for link in links] == [loads[link["from"]] for link in links]
    assert max(loads.values()) <= capacity
    lines = np.array([shapely.LineString(link["path"]) for link in links])
    assert shapely.is_simple(lines).all()
    assert np.allclose(shapely.length(lines), [link["length_m"] for link in links], atol=0.01)
    turbines = shapely.STRtree(shapely.points(layout))
    for link, line in zip(links, lines, strict=True):
        assert np.allclose([link["path"][0], link["path"][-1]], [nodes[link["from"]], nodes[link["to"]]], 0, 1e-3)
        assert set(turbines.query(line, "dwithin", clearance_m - 0.01)) <= {link["from"], link["to"]}
    for one, other in shapely.STRtree(lines).query(lines, "intersects").T:
        if one < other:
            shared = {links[one]["from"], links[one]["to"]} & {links[other]["from"], links[other]["to"]}
            assert shared, "two cables cross"
            assert (
                lines[one]
                .intersection(lines[other])
                .difference(shapely.Point(nodes[shared.pop()]).buffer(0.01))
                .is_empty
            )
    assert area is None or shapely.covers(area.buffer(0.01), lines).all()
    assert obstacles is None or not shapely.intersects(obstacles.buffer(-0.01), lines).any()
    return shapely.length(lines).sum()


def optiwindnet_site(name):
    """Its location graph, the turbines, and the site. Its borders are drawn through the outer turbines."""
    folder = package_folder("optiwindnet") / "data"
    from optiwindnet.importer import L_from_pbf, L_from_yaml

    path = next(path for path in folder.iterdir() if path.name in (f"{name}.yaml", f"{name}.osm.pbf"))
    location = (L_from_yaml if path.suffix == ".yaml" else L_from_pbf)(path)
    graph = location.graph
    points, rings = graph["VertexC"], graph.get("obstacles", ())
    substations = points[-graph["R"] :][::-1]
    site = Site(
        min_spacing_m=200,
        boundary=shapely.Polygon(points[graph["border"]]).buffer(0) if len(graph.get("border", ())) else None,
        obstacles=shapely.union_all([shapely.Polygon(points[ring]) for ring in rings]) if len(rings) else None,
        substation=tuple(substations[0]),
        more_substations=substations[1:],
    )
    return location, points[: graph["T"]], site
