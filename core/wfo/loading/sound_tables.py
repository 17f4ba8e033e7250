"""Reading the files of --sound, finding out whose each is, and reading the curves of our own turbines' modes."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import attrs
import numpy as np

from wfo.base.errors import InputError, held_warnings, listed, warn
from wfo.base.units import squeezed
from wfo.case.sound import Mode
from wfo.case.turbine import Turbine
from wfo.files.picks import split_pick
from wfo.loading.draft.draft import Draft
from wfo.loading.draft.shape import Shape, SoundTable
from wfo.loading.readers import read_part


def with_sound_read(draft: Draft) -> Draft:
    """The draft with its tables of sound. The turbine is then read in the first mode that they name."""
    tables = [
        table
        for part in draft.sound or ()
        for table in (read_part(part, "sound", draft).sound or () if isinstance(part, Path) else [part])
        if isinstance(table, SoundTable)
    ]
    return attrs.evolve(draft, sound=tuple(tables), mode=tables[0].modes[0].name) if tables else draft


def with_sound_assigned(draft: Draft, turbine_file: Path | None) -> Draft:
    """The draft with each table marked with the turbines that it is for. The types must have been read already.

    A table that names a type, by its first mode's curves or by its file's name, is that type's. Otherwise the first is
    ours, and the rest go to the neighbouring farms in order.
    """
    tables = [_with_first_curves(table, draft) for table in draft.sound or () if isinstance(table, SoundTable)]
    if not tables or not isinstance(draft.turbine, Turbine):
        return draft
    kinds = _kinds([draft.turbine], draft.layout, draft.fixed)
    ours = {kind.name: _own_table(kind, tables, len(kinds) == 1) for kind in kinds}
    theirs = _neighbours_tables(draft, tables, ours)
    for table in tables:
        if table not in (*ours.values(), *theirs.values()):
            warn(f"{table.source} is not used: it is the sound of none of our types, and of no neighbour.")
    marked = []
    for table in tables:
        own_types = tuple(name for name in ours if ours[name] is table)
        neighbours = tuple(key for key in theirs if theirs[key] is table)
        if own_types:
            kind = next(kind for kind in kinds if kind.name in own_types)
            table = _with_all_curves(table, kind, turbine_file if len(kinds) == 1 else None, draft)
        marked.append(attrs.evolve(table, own_types=own_types, neighbours=neighbours))
    return attrs.evolve(draft, sound=tuple(marked))


def _kinds(first: list[Turbine], *shapes: object) -> list[Turbine]:
    labels = (label for shape in shapes if isinstance(shape, Shape) for label in shape.types)
    return list({kind.name: kind for kind in (*first, *filter(None, (label.turbine for label in labels)))}.values())


def _curves(path: Path, mode: Mode, draft: Draft) -> Turbine:
    found = read_part(path, "turbine", attrs.evolve(draft, mode=mode.name), f"mode {mode.name}").turbine
    assert isinstance(found, Turbine)
    return found


def _with_first_curves(table: SoundTable, draft: Draft) -> SoundTable:
    if not isinstance(path := table.modes[0].turbine, Path):
        return table
    with held_warnings():  # This is usually the file of --turbine, whose warnings have been given.
        return attrs.evolve(table, first_curves=_curves(path, table.modes[0], draft))


def _has_same_power(one: Turbine, other: Turbine, tolerance: float = 0.01) -> bool:
    speeds = np.arange(4.25, 16)
    difference = one.power_at(speeds) - other.at_density(one.air_density).power_at(speeds)
    return bool(np.abs(difference).max() <= tolerance * one.rating_kw)


def _names(table: SoundTable, kind: Turbine) -> bool:
    if table.first_curves is not None:
        return _has_same_power(kind, table.first_curves)
    name = squeezed(Path(kind.name).stem if Path(kind.name).suffix[1:].isalpha() else kind.name)
    return len(name) > 2 and name in squeezed(split_pick(Path(table.source))[0].stem)


def _own_table(kind: Turbine, tables: Sequence[SoundTable], is_only_type: bool) -> SoundTable:
    first = tables[0]
    if is_only_type and first.first_curves is None:
        return first
    if named := [table for table in tables if _names(table, kind)]:
        return named[0]
    if is_only_type and first.first_curves is not None:
        raise InputError(
            f"{first.source}: its first mode, '{first.modes[0].name}', has other curves than the turbine {kind.name}. "
            f"By day turbines run in the first mode, so give --turbine {first.modes[0].turbine}."
        )
    raise InputError(
        f"None of the sounds ({listed(table.source for table in tables)}) is that of {kind.name}. Give a --sound for "
        "each type, whose file is named like the type or has the type's file in its column 'turbine'."
    )


def _neighbours_tables(
    draft: Draft, tables: Sequence[SoundTable], ours: dict[str, SoundTable]
) -> dict[tuple[int, str], SoundTable]:
    """The table for each type of each neighbouring farm."""
    farms = [farm for farm in draft.neighbours or () if isinstance(farm, Shape)]
    others = [table for table in tables if table not in ours.values()]
    kinds = [kind for kind in _kinds([], *farms) if kind.name not in ours]
    in_order = [table for table in others if not any(_names(table, kind) for kind in kinds)]
    found = {}
    for number, farm in enumerate(farms):
        own = _kinds([], farm)
        named = {kind.name: table for table in others for kind in own if kind in kinds and _names(table, kind)}
        whole = in_order.pop(0) if in_order and len(named) < len(own) else None
        for kind in own:
            if (table := named.get(kind.name) or whole or ours.get(kind.name)) is None:
                table = next(iter(ours.values()))
                warn(
                    f"{farm.source}: its {kind.name} is taken to be as loud as our turbine. Give its own with a "
                    "further --sound."
                )
            found[number, kind.name] = table
    return found


def _with_all_curves(table: SoundTable, kind: Turbine, turbine_file: Path | None, draft: Draft) -> SoundTable:
    """The table with each quieter mode's curves: from the file that its row names, or else from the first mode's."""
    first, modes = table.modes[0].turbine or turbine_file, [table.modes[0]]
    shared = split_pick(first)[0] if isinstance(first, Path) else None
    for mode in table.modes[1:]:
        curves = mode.turbine or shared
        if isinstance(curves, Path):
            curves = _curves(curves, mode, draft)
        if curves is None or (mode.turbine is None and _has_same_power(kind, curves, 1e-9)):
            raise InputError(
                f"{table.source}: the mode '{mode.name}' has no power curve. Name its file in a column 'turbine', or "
                "give a --turbine that has a mode of that name."
            )
        if curves.rating_kw > 1.01 * kind.rating_kw:
            warn(
                f"{table.source}: the mode '{mode.name}' has more power than the first. Are its curves the right ones?"
            )
        modes.append(attrs.evolve(mode, turbine=curves))
    return attrs.evolve(table, modes=tuple(modes))
