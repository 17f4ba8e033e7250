"""windIO's wind farm, or a list of them taken as one plant."""

from __future__ import annotations

from typing import Any

import attrs

from wfo.plugin import InputError, Node, Pick, Turbine, TypeLabel
from wfo_plugins.reader.windio.electrical import electrical_parts
from wfo_plugins.reader.windio.places import points
from wfo_plugins.reader.windio.turbine import read_turbine


@attrs.frozen
class Plant:
    """The farms of a file, each paired with its layouts by name.

    FILE#NAME picks among the farms, or among the layouts if there is only one farm.
    """

    farms: list[tuple[Node, dict[str, Node]]]

    @classmethod
    def of(cls, node: Node, pick: Pick) -> Plant:
        if pick.where:
            raise node.fault("has no fields to pick by. Name a farm or a layout, as in FILE#NAME")
        if isinstance(node.value, list) and len(node.value) > 1:
            farms = [
                (str(farm["name"].value if "name" in farm else number), farm) for number, farm in enumerate(node, 1)
            ]
            wanted = pick.among((name for name, _ in farms), "farm")  # Two farms may share a name.
            return cls([(farm, _layouts(farm)) for name, farm in farms if name in wanted])
        farm = next(iter(node), node) if isinstance(node.value, list) else node
        layouts = _layouts(farm)
        return cls([(farm, {name: layouts[name] for name in pick.among(layouts, "layout")})])

    def turbines(self) -> list[Turbine]:
        """The distinct turbine types that the layouts use."""
        nodes = [node for farm, layouts in self.farms for node in _types_of(farm, layouts).values()]
        return list(dict.fromkeys(_read_once(nodes)))

    def _labels(self) -> tuple[TypeLabel, ...]:
        """Each turbine's type label, which carries the turbine's curves if the file's types can be read.

        Unreadable types are no error here, because the user may be about to supply other turbines.
        """
        keys = [(number, key) for number, (_, layouts) in enumerate(self.farms) for key in _keys_of(layouts)]
        try:
            nodes = {
                (number, key): node
                for number, (farm, layouts) in enumerate(self.farms)
                for key, node in _types_of(farm, layouts).items()
            }
            kinds = dict(zip(nodes, _read_once(list(nodes.values())), strict=True))
        except InputError:
            kinds = {}
        labels = {
            key: TypeLabel(kinds[key].name, turbine=kinds[key]) if key in kinds else TypeLabel(key[1]) for key in keys
        }
        return tuple(labels[key] for key in keys) if any(label.name for label in labels.values()) else ()

    def places(self) -> dict[str, Any]:
        for farm, layouts in self.farms:
            if len(layouts) > 1:
                names = list(layouts)
                raise farm["layouts"].fault(
                    f"has {len(names)} layouts ({', '.join(names)}). Name one, as in FILE#{names[0]}"
                )
        if len(self.farms) > 1 and (bare := [farm for farm, layouts in self.farms if not layouts]):
            raise bare[0].fault("has no 'layouts'")
        layout = [layout["coordinates"] for _, layouts in self.farms for layout in layouts.values()]
        found = {"layout": attrs.evolve(points(layout), types=self._labels())} if layout else {}
        listed = (one.get("turbine_identifiers") for _, layouts in self.farms for one in layouts.values())
        identifiers = tuple(str(name.value) for own in listed if own and isinstance(own.value, list) for name in own)
        if layout and len(identifiers) == len(found["layout"].points):
            found["layout"] = attrs.evolve(found["layout"], names=identifiers)
        return found | electrical_parts([(farm, next(iter(layouts.values()), None)) for farm, layouts in self.farms])


def _layouts(farm: Node) -> dict[str, Node]:
    layouts = farm.get("layouts")
    if layouts is None or "coordinates" in layouts:
        return {"1": layouts} if layouts else {}
    names = layouts.value if isinstance(layouts.value, dict) else range(1, len(list(layouts)) + 1)
    return dict(zip(map(str, names), layouts, strict=True))


def _keys_of(layouts: dict[str, Node]) -> list[str]:
    """Each turbine's type, or "" where the layout has none."""
    keys = []
    for layout in layouts.values():
        count = len(layout["coordinates"].columns("x", "y"))
        own = (
            [f"{key:g}" for key in layout["turbine_types"].array().ravel()]
            if "turbine_types" in layout
            else [""] * count
        )
        if len(own) != count:
            raise layout["turbine_types"].fault(f"has {len(own)} entries for {count} turbines")
        keys += own
    return keys


def _types_of(farm: Node, layouts: dict[str, Node]) -> dict[str, Node]:
    typed = {name: layout for name, layout in layouts.items() if "turbine_types" in layout}
    used, lone = dict.fromkeys(_keys_of(typed)), farm.get("turbines") or farm.get("turbine")
    if "turbine_types" not in farm or (lone and not used):
        if len(used) > 1:
            raise farm.fault("has several turbine types in its layout, but no 'turbine_types' that says what they are")
        return dict.fromkeys(used or [""], lone) if lone else {}
    types = farm["turbine_types"]
    known = dict(
        zip(map(str, types.value if isinstance(types.value, dict) else range(len(list(types)))), types, strict=True)
    )
    if not used and len(known) != 1:
        raise types.fault("has several turbine types, but no layout says which is where")
    if missing := used.keys() - known.keys():
        raise types.fault(f"lacks the type {min(missing)}, which the layout uses")
    return {key: known[key] for key in used} or {"": next(iter(known.values()))}


def _read_once(nodes: list[Node]) -> list[Turbine]:
    """Read a turbine from each node. Nodes with equal contents share one `Turbine` object."""
    read: list[Turbine] = []
    for place, node in enumerate(nodes):
        twin = next((read[other] for other in range(place) if nodes[other].value == node.value), None)
        read.append(twin or read_turbine(node))
    return read
