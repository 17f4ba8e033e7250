"""Works out whether a file's directions are where the wind comes from (as in wfo) or where it blows to."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path

from wfo.plugin import Evidence, InputError, settle, warn

_TO = (
    r"\btowards?\b|\b(?:blows|blowing|going) to\b|\bto dir|oceanographic|\( ?to ?\)|\bconvention to\b"
    r"|\b(?:dir|direction|wd) to\b(?! (?:true|grid|magnetic|north|the|mast|boom|nacelle))"
)
_FROM = r"\bfrom\b(?! (?:true |grid |magnetic |the )?north)|meteorological"


def stated_convention(text: str) -> str | None:
    """The direction convention that a heading or a line states: "to" or "from", or None if neither or both."""
    words = " ".join(re.findall(r"[a-z]+|\d+|[()]", re.sub("(?<=[a-z])(?=[A-Z])", " ", text[:400]).lower()))
    ways = [way for way, pattern in (("to", _TO), ("from", _FROM)) if re.search(pattern, words)]
    return ways[0] if len(ways) == 1 else None


def turn_deg(name: str, said: Mapping[str, str], path: Path | str, *stated: Evidence) -> float:
    """What to add to a direction so that it is where the wind comes from."""
    if said.get("blows", "to").lower() not in ("to", "from"):
        raise InputError("'#blows=' takes to or from.")
    users = Evidence.of_user(said["blows"].lower() if "blows" in said else None, "#blows=")
    evidence = users, *stated, Evidence.of_file(stated_convention(name), "its name")
    if settle(path, "direction convention", *evidence, overrule="'#blows=from' or '#blows=to'") != "to":
        return 0.0
    if users.value is None:
        warn(f"{path}: '{name}' is taken as where the wind blows to, and turned round. '#blows=from' overrules that.")
    return 180.0
