"""Which to believe when the user, the file and a guess each have something to say."""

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
    """A value and where it comes from, in words such as "from line 3". A value of None is no evidence."""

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
    """The value with the highest rank, or the first of those; None if there is none.

    It goes into the file's account. A guess comes with a warning, and so does a file that contradicts itself.
    `overrule` is what the user would write to have it otherwise.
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
