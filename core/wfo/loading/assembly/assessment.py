"""The losses and the uncertainties that a user names, as in "availability=3%" and "mast=2%,wind"."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from wfo.base import quantities
from wfo.base.errors import InputError, warn
from wfo.case.operation import Uncertainty
from wfo.scoring.scores import OPERATING_LOSSES

RESERVED_LOSS_NAMES = ("gross", "net", "wakes", "neighbours' wakes", *OPERATING_LOSSES)
# The words that may follow an uncertainty, each with a pattern for the names that probably need it, and what it says.
QUALIFIERS = {
    "wind": (r"wind|speed|anemom|mast|shear|long.?term|inter.?annual", "is one of the wind's speed"),
    "yearly": (r"inter.?annual|year|\biav\b", "varies from year to year, and so evens out over the farm's life"),
}


def merged_by_name(of_case: Sequence[str] | None, given: Sequence[str] | None) -> tuple[str, ...]:
    """The case's entries and the user's, which replace those of the same name."""
    names = [entry.partition("=")[0].strip().lower() for entry in given or ()]
    return *(entry for entry in of_case or () if entry.partition("=")[0].strip().lower() not in names), *(given or ())


def losses_of(entries: Sequence[str]) -> dict[str, float]:
    losses = {}
    for name, share, rest in _parsed(entries, "--loss", "availability=3%"):
        if rest:
            raise InputError(f"--loss takes one NAME=SHARE, such as availability=3%. Repeat it for '{rest[0]}'.")
        if name.lower() in RESERVED_LOSS_NAMES:
            raise InputError(f"--loss cannot be named '{name}', which wfo works out itself.")
        if share > 0.5:
            raise InputError(
                f"--loss {name} would take {share:.0%}. Give the share that is lost, such as {1 - share:.0%}."
            )
        losses[name] = share
    return losses


def uncertainties_of(entries: Sequence[str]) -> tuple[Uncertainty, ...]:
    found = []
    for name, share, rest in _parsed(entries, "--uncertainty", "wakes=2% or mast=3%,wind"):
        kinds = [
            quantities.choice(word, f"The word after --uncertainty {name}", [*QUALIFIERS, "energy"]) for word in rest
        ]
        for kind, (pattern, meaning) in QUALIFIERS.items():
            if not kinds and re.search(pattern, name.lower()):
                warn(f"The uncertainty '{name}' counts as a lasting one of the energy. Add ',{kind}' if it {meaning}.")
        found.append(Uncertainty(name, share, "wind" in kinds, "yearly" in kinds))
    return tuple(found)


def _parsed(entries: Sequence[str], option: str, example: str) -> Iterator[tuple[str, float, list[str]]]:
    """Each entry's name, its share, and the words after that."""
    seen = set()
    for entry in entries:
        name, _, value = (part.strip() for part in entry.partition("="))
        if not (name and value):
            raise InputError(f"{option} takes NAME=SHARE, such as {example}, not '{entry}'.")
        if name.lower() in seen:
            raise InputError(f"{option} names '{name}' twice.")
        seen.add(name.lower())
        number, *rest = re.split(r",\s*+(?=\D)", value)
        share = quantities.quantity(number, f"{option} {name}", {"": 1, "%": 0.01}, "3%")
        if not 0 <= share < 1 or (share and "%" not in number):  # A bare 0.2 could be a fraction or per cent.
            raise InputError(f"{option} {name} cannot be {number}. Write it in per cent, as in 3% or 0.5%.")
        yield name, share, rest
