"""windIO's coordinates, polygons and circles."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from wfo.plugin import Node, Shape


def points(nodes: Sequence[Node]) -> Shape:
    together = np.vstack([node.columns("x", "y") for node in nodes])
    return _placed(Shape.of_points(together, _crs(nodes), str(nodes[0].path)), nodes[0])


def area(node: Node) -> Shape:
    if "circle" in node:
        centre, radius = node["circle"]["center"], node["circle"]["radius"].number()
        return Shape.of_circle(centre["x"].number(), centre["y"].number(), radius, _crs([centre]), str(node.path))
    polygons = list(node["polygons"])
    rings = [[polygon.columns("x", "y")] for polygon in polygons]
    return _placed(Shape.of_polygons(rings, _crs(polygons), str(node.path)), node)


def north_of(site: Shape | None) -> str:
    """The north from which a windIO case's directions count: "grid", or "true" for a site in degrees.

    Other tools measure directions from the case's own y axis, which for longitude and latitude points to true north.
    """
    return "true" if site is not None and site.crs is not None and site.looks_geographic else "grid"


def _crs(nodes: Sequence[Node]) -> str | None:
    systems = {str(node["crs"].value) for node in nodes if "crs" in node}
    if len(systems) > 1:
        raise nodes[0].fault("and the others beside it are in different coordinate systems")
    return next((f"EPSG:{crs}" if crs.isdigit() else crs for crs in systems), None)


def _placed(shape: Shape, node: Node) -> Shape:
    if shape.crs is None and shape.looks_geographic:
        raise node.fault("spans less than 10, too little for metres. If these are degrees, add crs: EPSG:4326")
    return shape
