"""windIO's wind farm, or a list of them taken as one plant."""

from __future__ import annotations

from collections.abc import Iterator

import attrs

from wfo.plugin import Node, Pick, Shape
from wfo_plugins.reader.labels import is_one_substation
from wfo_plugins.reader.windio.places import points

SEVERAL_TYPES = "has several turbine types, which wfo does not model"


@attrs.frozen
class Plant:
    """Each farm with its layouts, by name. A pick names farms, or layouts of a lone farm."""

    farms: list[tuple[Node, dict[str, Node]]]

    @classmethod
    def of(cls, node: Node, pick: Pick) -> Plant:
        if pick.where:
            raise node.fault("has no fields to pick by. Name a farm or a layout, as in FILE#NAME")
        if isinstance(node.value, list) and len(node.value) > 1:
            farms = [
                (str(farm["name"].value if "name" in farm else number), farm) for number, farm in enumerate(node, 1)
            ]
            wanted = pick.among((name for name, _ in farms), "farm")  # Two may have one name.
            return cls([(farm, _layouts(farm)) for name, farm in farms if name in wanted])
        farm = next(iter(node), node) if isinstance(node.value, list) else node
        layouts = _layouts(farm)
        return cls([(farm, {name: layouts[name] for name in pick.among(layouts, "layout")})])

    @property
    def has_cables(self) -> bool:
        return any("electrical_collection_array" in farm for farm, _ in self.farms)

    def turbine(self) -> Node | None:
        kinds = [kind for farm, layouts in self.farms if (kind := _turbine_of(farm, layouts))]
        if any(kind.value != kinds[0].value for kind in kinds):
            raise self.farms[0][0].fault(f"and the other farms differ: the plant {SEVERAL_TYPES}")
        return kinds[0] if kinds else None

    def places(self) -> dict[str, Shape]:
        for farm, layouts in self.farms:
            _types_used(farm, layouts)
            if len(layouts) > 1:
                names = list(layouts)
                raise farm["layouts"].fault(
                    f"has {len(names)} layouts ({', '.join(names)}). Name one, as in FILE#{names[0]}"
                )
        if len(self.farms) > 1 and (bare := [farm for farm, layouts in self.farms if not layouts]):
            raise bare[0].fault("has no 'layouts'")
        layout = [layout["coordinates"] for _, layouts in self.farms for layout in layouts.values()]
        found = {"layout": points(layout)} if layout else {}
        stations = [node for farm, _ in self.farms for node in _coordinates(farm.get("electrical_substations"))]
        if stations and is_one_substation(len(points(stations).points), stations[0].path):
            found["substation"] = points(stations)
        return found


def _layouts(farm: Node) -> dict[str, Node]:
    layouts = farm.get("layouts")
    if layouts is None or "coordinates" in layouts:
        return {"1": layouts} if layouts else {}
    names = layouts.value if isinstance(layouts.value, dict) else range(1, len(list(layouts)) + 1)
    return dict(zip(map(str, names), layouts, strict=True))


def _coordinates(node: Node | None) -> Iterator[Node]:
    """At any depth: published files nest their substations in three ways."""
    if node is not None and "coordinates" in node:
        yield node["coordinates"]
    elif node is not None and isinstance(node.value, (list, dict)):
        for child in node:
            yield from _coordinates(child)


def _types_used(farm: Node, layouts: dict[str, Node]) -> set[int]:
    lists = (layout["turbine_types"].array().ravel() for layout in layouts.values() if "turbine_types" in layout)
    used = {int(kind) for kinds in lists for kind in kinds}
    if len(used) > 1:
        raise farm.fault(SEVERAL_TYPES)
    return used


def _turbine_of(farm: Node, layouts: dict[str, Node]) -> Node | None:
    used, lone = _types_used(farm, layouts), farm.get("turbines") or farm.get("turbine")
    if "turbine_types" not in farm or (lone and not used):
        return lone
    types = farm["turbine_types"]
    keys = types.value if isinstance(types.value, dict) else range(len(list(types)))
    named = [node for node, key in zip(types, keys, strict=True) if not used or str(key) == str(min(used))]
    if len(named) != 1:
        raise types.fault(SEVERAL_TYPES if named else "lacks the type that the layout uses")
    return named[0]
