"""windIO's substations, cable types and collection array."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from wfo.plugin import Array, CableType, Node, warn
from wfo_plugins.reader.windio.places import points

MOST_TURBINES_A_CABLE = 30  # A greater `capacity` is in amperes or MW; windIO does not say which.


def electrical_parts(farms: Sequence[tuple[Node, Node | None]]) -> dict[str, Any]:
    """The draft's fields for cable types, substations and cable links, from pairs of a farm and its layout."""
    stations = [list(_substations(farm.get("electrical_substations"))) for farm, _ in farms]
    found: dict[str, Any] = {"cables": cable_types([farm for farm, _ in farms])}
    if not any(stations):
        if any("edges" in (farm.get("electrical_collection_array") or ()) for farm, _ in farms):
            warn(f"{farms[0][0].path}: its electrical_collection_array has no substation, so wfo lays its own cables.")
        return found
    places = [[node["coordinates"].columns("x", "y") for node in own] for own in stations]
    capacities = [
        node["capacity"].number() if "capacity" in node else 0.0
        for own in stations
        for node in own
        for _ in node["coordinates"].columns("x", "y")
    ]
    found["substation"] = points([node["coordinates"] for own in stations for node in own])
    found |= {"substation_mw": tuple(capacities), "own_substations": len(farms) > 1 and all(stations)}
    links, turbines, substations = [], 0, 0
    for (farm, layout), own in zip(farms, places, strict=True):
        if layout is None or not own or (edges := farm.get("electrical_collection_array", "edges")) is None:
            return found
        positions = layout["coordinates"].columns("x", "y")
        ends = _numbered(_edges(edges), positions, np.vstack(own))
        links.append(np.where(ends < 0, ends - substations, ends + turbines))
        turbines, substations = turbines + len(positions), substations + sum(map(len, own))
    return found | {"links": np.vstack(links)}


def cable_types(farms: Sequence[Node]) -> tuple[CableType, ...] | None:
    tables = [table for farm in farms if (table := farm.get("electrical_collection_array", "cables"))]
    each = [_types(table) for table in tables]
    if len(set(each)) > 1:
        warn(f"{tables[0].path}: its farms list different cable types; each may use them all.")
    return tuple(dict.fromkeys(kind for types in each for kind in types)) or None


def _types(table: Node) -> tuple[CableType, ...]:
    key = next((key for key in ("turbines_supplied", "capacity") if key in table), None)
    loads = np.zeros(0) if key is None else table.columns(key)[:, 0]
    if (
        key is None
        or (loads % 1).any()
        or loads.min() < 1
        or (key == "capacity" and loads.max() > MOST_TURBINES_A_CABLE)
    ):
        warn(
            f"{table.path}: {table.place} does not say how many turbines a cable carries. Give the types with --cables."
        )
        return ()

    def column(name: str) -> list[float | None]:
        values = table.columns(key, name)[:, 1] if name in table else np.zeros(len(loads))
        if (values < 0).any():
            raise table[name].fault("has a value below zero")
        return [value or None for value in values.tolist()]

    return tuple(
        CableType(turbines=int(load), cost_eur_m=cost, cross_section_mm2=size)
        for load, cost, size in zip(loads, column("cost"), column("cross_section"), strict=True)
    )


def _substations(node: Node | None) -> Iterator[Node]:
    """Every substation under `node`, at any depth, because published files nest them in three different ways."""
    if node is not None and "coordinates" in node:
        yield node
    elif node is not None and isinstance(node.value, (list, dict)):
        for child in node:
            yield from _substations(child)


def _edges(node: Node) -> Array:
    rows = [edge.value[:2] if isinstance(edge.value, list) else None for edge in node]
    ends = Node(rows, node.path, node.place).array()
    if rows and (ends.ndim != 2 or ends.shape[1] != 2 or (ends % 1).any()):
        raise node.fault("must list pairs of whole numbers, each perhaps with a cable type")
    return ends.reshape(-1, 2).astype(np.int64)


def _numbered(ends: Array, turbines: Array, substations: Array) -> Array:
    """Renumber the ends of the cables as wfo does: turbines from 0 upwards, and substations from -1 downwards.

    windIO fixes no numbering, so several are tried, and the one that gives the shortest total cable is taken.
    """
    count, stations = len(turbines), len(substations)
    readings = [
        ends,
        np.where(ends < 0, -1 - stations - ends, ends),  # -1 is the last substation.
        np.where(ends >= count, count - 1 - ends, ends),  # The substations follow the turbines.
        np.where(ends < stations, -1 - ends, ends - stations),  # The substations come first.
    ][: 2 if ends.min(initial=0) < 0 else 4]
    nodes = np.vstack([turbines, substations[::-1]])

    def length(reading: Array) -> float:
        if not len(reading) or not -stations <= reading.min() < 0 or reading.max() >= count:
            return np.inf
        return float(np.linalg.norm(nodes[reading[:, 0]] - nodes[reading[:, 1]], axis=1).sum())

    return min(readings, key=length)
