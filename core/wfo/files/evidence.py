"""Choosing between values for one fact: the user's goes before the file's, and the file's before a guess."""

from __future__ import annotations

import enum
from pathlib import Path
from typing import Any, NamedTuple

from wfo.base.errors import warn
from wfo.files.account import account


class Rank(enum.IntEnum):
    GUESS = 1
    FILE = 2
    USER = 3


class Evidence(NamedTuple):
    """A candidate value for a fact about a file, with its source: the user, the file or a guess.

    `origin` names the source in words, such as "from line 3". Evidence whose value is None is ignored.
    """

    value: Any
    rank: Rank
    origin: str

    @classmethod
    def of_user(cls, value: Any, option: str) -> Evidence:
        return cls(value, Rank.USER, f"from {option}")

    @classmethod
    def of_file(cls, value: Any, place: str) -> Evidence:
        return cls(value, Rank.FILE, f"from {place}")

    @classmethod
    def guess(cls, value: Any, reason: str) -> Evidence:
        return cls(value, Rank.GUESS, f"as {reason}")


def settle(path: Path | str, topic: str, *evidence: Evidence | None, unit: str = "", overrule: str) -> Any:
    """Choose the most trusted value among the evidence: the user's, else the file's, else a guess.

    Among equals the first wins, and with no evidence the result is None. The choice goes into the file's account under
    `topic`. A guess gives a warning, and so does a file that contradicts itself. The warning quotes `overrule`, which
    is what the user would write to choose another value.
    """
    ranked = sorted((one for one in evidence if one and one.value is not None), key=lambda one: -one.rank)
    if not ranked:
        return None

    def words(one: Evidence) -> str:
        value = f"{one.value:g}" if isinstance(one.value, float) else str(one.value)
        return f"{value}{f' {unit}' * bool(unit)}, {one.origin}"

    best = ranked[0]
    account().facts[topic] = words(best) + " (a guess)" * (best.rank is Rank.GUESS)
    if best.rank is Rank.GUESS:
        warn(f"{path}: its {topic} is taken as {words(best)}. {overrule} overrules that.")
    elif rival := next((one for one in ranked if one.rank is best.rank and one.value != best.value), None):
        warn(f"{path}: its {topic} is taken as {words(best)}, and not as {words(rival)}. {overrule} overrules that.")
    return best.value
