"""Handing a file to the reader plugin that knows it."""

from __future__ import annotations

from pathlib import Path

import attrs

from wfo.base import guard
from wfo.base.errors import InputError, PluginError, held_warnings, warn
from wfo.case.turbine import Turbine
from wfo.files.account import account, new_account
from wfo.files.other_formats import way_to_convert
from wfo.files.picks import split_pick
from wfo.files.text import FileError, check_size, fault
from wfo.loading.draft.draft import Draft
from wfo.loading.draft.shape import Shape
from wfo.loading.facts import add_facts
from wfo.registry.catalogue import registry

LARGEST_BYTES = 2**40  # In effect no limit, since each reader applies its own.
# The options whose files are read in the same way as another option's.
ROLES = {"fixed": "layout", "neighbours": "layout", "obstacle": "exclude", "terrain": "depth"}


def read_part(path: Path, role: str, given: Draft, option: str | None = None) -> Draft:
    """Read a file with the reader plugin that recognises it, and return what it holds.

    `role` names the part that is wanted, such as "layout"; it is an error if the file lacks it. `option` is the option
    through which the file was given, such as "neighbours", if that differs from the role.
    """
    file, pick = split_pick(path)
    with new_account(str(path), f"{file.name}{pick}", option or role):
        found = _checked(file, role, attrs.evolve(given, pick=pick, given_as=option or role))
        try:
            add_facts(found, role, attrs.evolve(given, given_as=option))
        except InputError as error:  # The file names an unknown coordinate system.
            raise fault(file, str(error)) from error
    return found


def _checked(path: Path, role: str, given: Draft) -> Draft:
    pick = given.pick
    if path.is_dir() and (advice := way_to_convert(path)):
        raise fault(path, advice)
    check_size(path, LARGEST_BYTES)
    if (pick.width or pick.setback) is not None and role != "exclude":
        raise fault(path, f"is given a {'width' if pick.width else 'setback'}, which only exclusions take.")
    with held_warnings() as held:  # Hold warnings back until the file is read, since they would distract from an error.
        name, found = _read(path, role, given)
    if role == "exclude" and not found.exclude and found.boundary is not None:
        found = attrs.evolve(found, exclude=(found.boundary,))
    zones = [zone for zone in found.exclude or () if isinstance(zone, Shape)]
    if pick.setback is not None and not any(zone.setback is not None for zone in zones):
        found = attrs.evolve(found, exclude=tuple(attrs.evolve(zone, setback=pick.setback) for zone in zones))
    if role != "case" and not getattr(found, role):
        wanted = {"exclude": "polygon", "depth": given.given_as}.get(role, role)
        raise fault(path, f"holds no {wanted} (it was read as {name}).")
    if role == "case" and found.turbine is None and found.wind is None and found.boundary is None:
        raise fault(path, "is not a case. Give a single part with its option, such as --layout or --wind.")
    # The reader has already given the curves for this density, so they must not be corrected again.
    if isinstance(found.turbine, Turbine) and found.air_density is not None:
        found = attrs.evolve(found, turbine=attrs.evolve(found.turbine, air_density=found.air_density))
    for message in dict.fromkeys(held):
        warn(message)
    return found


def _read(path: Path, role: str, given: Draft) -> tuple[str, Draft]:
    entries = registry().entries("reader")
    # Another package's reader goes first, so that it can claim a special kind of a common format.
    for entry in sorted(entries, key=lambda entry: entry.origin == "wfo"):
        reader = entry.plugin()
        try:
            if guard.call("reader", reader, "recognises", path):
                if (given.pick.layers or given.pick.where) and not getattr(reader, "takes_picks", False):
                    raise fault(path, f"is read as {entry.name}, which has no parts to pick. Leave out the '#'.")
                account().format = entry.name
                return entry.name, guard.call("reader", reader, "read", path, role, given)
        except (FileError, PluginError):
            raise
        except InputError as error:
            raise fault(path, str(error)) from error
    formats = ", ".join(entry.name for entry in entries)
    raise fault(path, way_to_convert(path) or f"is in none of the formats that wfo reads: {formats}.")
