"""Reading the files of --sound, finding out whose each is, and reading the curves of our own turbines' modes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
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
    named = {table: _types_named(table, _kinds(kinds, *(draft.neighbours or ()))) for table in tables}
    ours = {kind.name: _own_table(kind, named, len(kinds) == 1) for kind in kinds}
    theirs = _neighbours_tables(draft, named, ours)
    files = [path for path in (turbine_file, *(draft.more_turbines or ())) if isinstance(path, Path)]
    for table in tables:
        if table not in (*ours.values(), *theirs.values()):
            warn(f"{table.source} is not used: it is the sound of none of our types, and of no neighbour.")
    marked = []
    for table in tables:
        own_types = tuple(name for name in ours if ours[name] is table)
        neighbours = tuple(key for key in theirs if theirs[key] is table)
        if own_types:
            kind = next(kind for kind in kinds if kind.name in own_types)
            table = _with_all_curves(table, kind, files, draft)
        marked.append(attrs.evolve(table, own_types=own_types, neighbours=neighbours))
    return attrs.evolve(draft, sound=tuple(marked))


def _kinds(first: list[Turbine], *shapes: object) -> list[Turbine]:
    labels = (label for shape in shapes if isinstance(shape, Shape) for label in shape.types)
    return list({kind.name: kind for kind in (*first, *filter(None, (label.turbine for label in labels)))}.values())


def _curves(path: Path, mode: Mode, draft: Draft, must_have: bool = True) -> Turbine:
    """A file's curves for a mode. Unless it `must_have` one of that name, its usual mode may stand in."""
    option = f"mode {mode.name}" if must_have else f"day mode {mode.name}"
    found = read_part(path, "turbine", attrs.evolve(draft, mode=mode.name, must_have_mode=must_have), option).turbine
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


def _types_named(table: SoundTable, kinds: Sequence[Turbine]) -> set[str]:
    """The types whose curves the table names; or else those with the longest name that is part of its file's."""
    if table.first_curves is not None:
        return {kind.name for kind in kinds if _has_same_power(kind, table.first_curves)}
    file = squeezed(split_pick(Path(table.source))[0].stem)
    names = {
        one.name: squeezed(Path(one.name).stem if Path(one.name).suffix[1:].isalpha() else one.name) for one in kinds
    }
    longest = max((len(name) for name in names.values() if name in file), default=0)
    return {kind for kind, name in names.items() if name in file and len(name) == longest > 2}


def _own_table(kind: Turbine, named: Mapping[SoundTable, set[str]], is_only_type: bool) -> SoundTable:
    """`named` has every table, with the types that it names."""
    tables = list(named)
    if own := [table for table in tables if kind.name in named[table]]:
        return own[0]
    first = next((table for table in tables if not named[table]), tables[0])
    if is_only_type and first.first_curves is None:
        return first
    if is_only_type:
        raise InputError(
            f"{first.source}: its first mode, '{first.modes[0].name}', has other curves than the turbine {kind.name}. "
            f"By day turbines run in the first mode, so give --turbine {first.modes[0].turbine}."
        )
    raise InputError(
        f"None of the sounds ({listed(table.source for table in tables)}) is that of {kind.name}. Give a --sound for "
        "each type, whose file is named like the type or has the type's file in its column 'turbine'."
    )


def _neighbours_tables(
    draft: Draft, named: Mapping[SoundTable, set[str]], ours: dict[str, SoundTable]
) -> dict[tuple[int, str], SoundTable]:
    """The table for each type of each neighbouring farm."""
    farms = [farm for farm in draft.neighbours or () if isinstance(farm, Shape)]
    others = [table for table in named if table not in ours.values()]
    in_order = [table for table in others if not named[table] - ours.keys()]
    found = {}
    for number, farm in enumerate(farms):
        kinds = _kinds([], farm)
        own = {kind.name: table for table in others for kind in kinds if kind.name in named[table] - ours.keys()}
        farm_default = in_order.pop(0) if in_order and len(own) < len(kinds) else None
        for kind in kinds:
            if (table := own.get(kind.name) or farm_default or ours.get(kind.name)) is None:
                table = next(iter(ours.values()))
                warn(
                    f"{farm.source}: its {kind.name} is taken to be as loud as our turbine. Give its own with a "
                    "further --sound."
                )
            found[number, kind.name] = table
    return found


def _picks_a_mode(path: Path) -> bool:
    return "mode" in map(str.lower, split_pick(path)[1].where)


def _file_of_modes(table: SoundTable, kind: Turbine, turbine_files: Sequence[Path], draft: Draft) -> Path | None:
    """The file in which to look up a mode by its name: the first mode's, or else the type's own."""
    first, files = table.modes[0], [split_pick(path)[0] for path in turbine_files]
    if isinstance(first.turbine, Path):
        return split_pick(first.turbine)[0]
    if not files or (all(mode.turbine for mode in table.modes[1:]) and not any(map(_picks_a_mode, turbine_files))):
        return None
    with held_warnings():  # These files' warnings have been given.
        curves = {file: _curves(file, first, draft, must_have=False) for file in files}
    if not (fitting := [file for file in files if _has_same_power(kind, curves[file])]):
        cause = f"{table.source}: by day turbines run in its first mode, '{first.name}', but {kind.name} was read in"
        if len(table.modes) == 1:  # Its name may say nothing of the curves.
            warn(f"{cause} a mode of another name. Is this that mode's sound?")
            return None
        raise InputError(
            f"{cause} another. Leave out any '#mode=' after the --turbine, and give our own --sound first."
        )
    return max(fitting, key=lambda file: curves[file].name == kind.name)


def _with_all_curves(table: SoundTable, kind: Turbine, turbine_files: Sequence[Path], draft: Draft) -> SoundTable:
    """The table with each quieter mode's curves: from the file that its row names, or else from the first mode's."""
    shared, modes = _file_of_modes(table, kind, turbine_files, draft), [table.modes[0]]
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
