"""Matching the turbine types that a layout's file names to the turbines that the user gave.

A "label" is what a layout's file says about one turbine's type, such as a name or a rotor diameter (`TypeLabel`). An
"offer" is a turbine, with its curves, that a label may be matched to.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import attrs

from wfo.base.errors import InputError, warn
from wfo.case.turbine import Turbine
from wfo.files.picks import split_pick
from wfo.loading.assembly.plausibility import SAME_SIZE
from wfo.loading.draft.draft import Draft
from wfo.loading.draft.shape import Shape, TypeLabel
from wfo.loading.readers import read_part

Reading = Callable[[Path], Turbine]


class Offer(NamedTuple):
    turbine: Turbine
    names: tuple[str, ...]  # The turbine's name and its file's name, in lower case with no punctuation.


def with_types(draft: Draft, path: Path | None) -> Draft:
    """The draft with a turbine for each label, and with our layout's commonest type as its main turbine.

    `path` is the file that the draft's turbine was read from, if any. In that case the turbines that the user gave take
    precedence over any that the layout's own file holds.
    """
    if not isinstance(draft.turbine, Turbine):
        return draft

    def read(file: Path) -> Turbine:
        found = read_part(file, "turbine", attrs.evolve(draft, diameter=None, hub_height=None)).turbine
        assert isinstance(found, Turbine)
        return found

    offers = [_offer(draft.turbine, path), *(_offer_of(kind, read) for kind in draft.more_turbines or ())]
    named = {_plain(label.name) for label in getattr(draft.layout, "types", ())}
    draft = _with_own_types(draft, offers, path is not None, read)
    assert isinstance(draft.turbine, Turbine)
    main, fixed = _sized(draft.turbine, draft), draft.fixed
    offers = [offer._replace(turbine=main) if offer.turbine is draft.turbine else offer for offer in offers]
    if isinstance(fixed, Shape) and fixed.types:
        ours = {_plain(label.name): label.turbine for label in getattr(draft.layout, "types", ())}
        fixed = _fixed(fixed, ours or dict.fromkeys(named, main), offers, main, read)
    return attrs.evolve(draft, fixed=fixed, neighbours=tuple(_neighbours(draft, offers, main, read)))


def _fixed(
    fixed: Shape, ours: Mapping[str, Turbine | None], offers: list[Offer], main: Turbine, read: Reading
) -> Shape:
    """The fixed turbines with their types resolved. `ours` maps the layout's type names, which apply here too."""
    labels = (label._replace(turbine=label.turbine or ours.get(_plain(label.name) or "?")) for label in fixed.types)
    fixed = attrs.evolve(fixed, types=tuple(labels))
    found = _found(fixed, offers, read, main if _kinds(fixed) == 1 else None)
    if (
        (label := fixed.types[0]).name
        and label.turbine is None
        and found[label] is main
        and not _by_name(label, [label], offers)
    ):
        warn(f"{fixed.source}: its type '{label}' is taken as {main.name}. If it is another, add its --turbine.")
    return _labelled(fixed, found, Draft(hub_height=main.hub_height_m))


def _offer(turbine: Turbine, path: Path | None) -> Offer:
    return Offer(turbine, (_plain(turbine.name), *([_plain(split_pick(path)[0].stem)] if path else [])))


def _offer_of(kind: Turbine | Path, read: Reading) -> Offer:
    return _offer(kind, None) if isinstance(kind, Turbine) else _offer(read(kind), kind)


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower().removesuffix(".0"))


def _kinds(shape: Shape) -> int:
    """How many turbine types a layout has, ignoring differences in hub height."""
    return len({(_plain(label.name), label.diameter_m, label.rating_kw) for label in shape.types})


def _with_own_types(draft: Draft, offers: list[Offer], is_users: bool, read: Reading) -> Draft:
    layout = draft.layout if isinstance(draft.layout, Shape) else Shape(None)
    labels = set(layout.types)
    if len(labels) < 2:
        named = next((_by_name(label, [label], offers) for label in labels), None)
        others = [shape for shape in (draft.fixed, *(draft.neighbours or ())) if isinstance(shape, Shape)]
        are_for_others = any(shape.types for shape in others)
        if len(offers) > 1 and named is None and (any(label.name for label in labels) or not are_for_others):
            named = offers[0].turbine
            warn(
                f"There are several turbine types, but the layout does not say which is where, so all are {named.name}."
            )
        plain = attrs.evolve(layout, types=()) if labels else draft.layout
        draft = attrs.evolve(draft, turbine=named or draft.turbine, layout=plain)
        return _with_hub_of(labels.pop(), draft) if labels else draft
    if is_users:
        layout = attrs.evolve(layout, types=tuple(label._replace(turbine=None) for label in layout.types))
    found = _found(layout, offers, read, offers[0].turbine if _kinds(layout) == len(offers) == 1 else None)
    for option, given, name in (
        ("diameter", draft.diameter, "diameter_m"),
        ("hub-height", draft.hub_height, "hub_height_m"),
    ):
        if given and all(getattr(kind, name) or getattr(label, name) for label, kind in found.items()):
            warn(f"--{option} is not used: each of the layout's turbine types has its own.")
    layout = _labelled(layout, found, draft)
    main = Counter(label.turbine for label in layout.types).most_common(1)[0][0]
    return attrs.evolve(draft, turbine=main, layout=layout, diameter=None, hub_height=None, stated_sizes=None)


def _with_hub_of(label: TypeLabel, draft: Draft) -> Draft:
    """The draft with the hub height that the layout states for all its turbines, in place of the turbine's own.

    The draft is unchanged if an option or the case sets the hub height, or if the label's rotor or rating shows that it
    describes another turbine.
    """
    assert isinstance(draft.turbine, Turbine)
    sizes = [(label.diameter_m, draft.diameter or draft.turbine.diameter_m), (label.rating_kw, draft.turbine.rating_kw)]
    is_another = any(abs(stated / own - 1) > SAME_SIZE for stated, own in sizes if stated and own)
    if draft.hub_height or not label.hub_height_m or is_another:
        return draft
    return attrs.evolve(draft, hub_height=label.hub_height_m)


def _neighbours(draft: Draft, offers: list[Offer], main: Turbine, read: Reading) -> list[Shape]:
    farms = [farm for farm in draft.neighbours or () if isinstance(farm, Shape)]
    paired = [_offer_of(path, read) for path in draft.neighbour_turbine or ()]
    if paired and not farms:
        raise InputError("--neighbour-turbine is given, but no --neighbours.")
    is_by_order = len(paired) <= len(farms)
    typed = []
    for number, farm in enumerate(farms):
        farm = attrs.evolve(farm, types=farm.types or (TypeLabel(),) * len(farm.points))
        own = paired[number].turbine if is_by_order and number < len(paired) else None
        if own is not None and _kinds(farm) == 1:
            found = dict.fromkeys(farm.types, own)
        else:
            found = _found(farm, paired or offers, read, (own or main) if is_by_order else None)
        if is_by_order and _kinds(farm) > len({kind.name for kind in found.values()}):
            warn(
                f"{farm.source} has several turbine types, and some are taken as {(own or main).name}. Give a "
                "--neighbour-turbine for each, named like its type."
            )
        typed.append(_labelled(farm, found, Draft(hub_height=main.hub_height_m)))
    if paired and is_by_order and len(paired) < len(farms):
        warn(f"There are {len(farms)} --neighbours but {len(paired)} --neighbour-turbine, which go with the first.")
    return typed


def _found(shape: Shape, offers: list[Offer], read: Reading, otherwise: Turbine | None) -> dict[TypeLabel, Turbine]:
    """The turbine for each label: the label's own, else a match by name, by file or by size, else `otherwise`."""
    labels, found, files = list(dict.fromkeys(shape.types)), {}, dict[Path, Turbine]()
    for label in labels:
        kind = label.turbine or _by_name(label, labels, offers)
        if kind is None and label.name and _is_file(path := Path(shape.source).parent / label.name):
            kind = files[path] = files.get(path) or read(path)
        if (kind := kind or _by_size(label, labels, offers) or otherwise) is None:
            listed = ", ".join(dict.fromkeys(map(str, labels)))
            raise InputError(
                f"{shape.source} has {'several turbine types' if len(labels) > 1 else 'one turbine type'} ({listed}), "
                f"but none of those given ({', '.join(offer.turbine.name for offer in offers)}) is '{label}'. Give "
                "a turbine file for each, named like its type, or pick one type, as with FILE#FIELD=VALUE."
            )
        found[label] = kind
    return found


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except (OSError, ValueError):
        return False


def _by_name(label: TypeLabel, labels: Sequence[TypeLabel], offers: list[Offer]) -> Turbine | None:
    name, names = _plain(label.name), {_plain(other.name) for other in labels}
    if len(names) == len(offers) > 1 and all(other.isdecimal() and int(other) <= len(offers) for other in names):
        return offers[sorted(names, key=int).index(name)].turbine
    exact = [offer for offer in offers if name in offer.names]
    # "V80" finds "Vestas V80", but not "V800", and not if the layout has a "V80 B" too.
    is_distinct = len(name) > 2 and not any(name in other for other in names - {name})
    partly = [offer for offer in offers if any(re.search(rf"{name}(?!\d)", known) for known in offer.names)]
    matches = exact or partly * is_distinct
    return matches[0].turbine if name and len(matches) == 1 else None


def _by_size(label: TypeLabel, labels: Sequence[TypeLabel], offers: list[Offer]) -> Turbine | None:
    """The only offer whose diameter and rating fit the label, provided that it fits no label of another name."""

    def fits(label: TypeLabel, kind: Turbine) -> bool:
        sizes = [(label.diameter_m, kind.diameter_m), (label.rating_kw, kind.rating_kw)]
        ratios = [stated / own for stated, own in sizes if stated and own]
        return bool(ratios) and all(abs(ratio - 1) <= SAME_SIZE for ratio in ratios)

    matches = [offer.turbine for offer in offers if fits(label, offer.turbine)]
    is_sole = len(matches) == 1 and not any(other.name != label.name and fits(other, matches[0]) for other in labels)
    return matches[0] if is_sole else None


def _sized(kind: Turbine, draft: Draft) -> Turbine:
    return attrs.evolve(
        kind, diameter_m=draft.diameter or kind.diameter_m, hub_height_m=draft.hub_height or kind.hub_height_m
    )


def _labelled(shape: Shape, found: dict[TypeLabel, Turbine], otherwise: Draft) -> Shape:
    """The shape with each label's turbine filled in from `found`.

    A label's hub height takes precedence over its turbine's. `otherwise` supplies the sizes that both lack.
    """
    sized = {}
    for label, kind in found.items():
        diameter = kind.diameter_m or label.diameter_m or otherwise.diameter
        if diameter is None:
            raise InputError(
                f"{kind.name} gives no rotor diameter. If it is our own turbine, give --diameter; otherwise give "
                f"{shape.source} a column 'diameter'."
            )
        if label.diameter_m and abs(label.diameter_m / diameter - 1) > SAME_SIZE:
            warn(
                f"{shape.source} gives a rotor diameter of {label.diameter_m:g} m, which is not used: "
                f"{kind.name} has {diameter:g}."
            )
        hub = label.hub_height_m or kind.hub_height_m or otherwise.hub_height
        if hub and not (label.hub_height_m or kind.hub_height_m):
            warn(f"{kind.name} gives no hub height, so in {shape.source} it is taken as {hub:g} m.")
        sized[label] = label._replace(turbine=attrs.evolve(kind, diameter_m=diameter, hub_height_m=hub))
    return attrs.evolve(shape, types=tuple(sized[label] for label in shape.types))
