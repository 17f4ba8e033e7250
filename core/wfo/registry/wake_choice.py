"""Reading the options `wake` and `superposition`, each of which may name several plugins."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

from wfo.base.errors import InputError
from wfo.registry.catalogue import registry

Wakes = str | Sequence[str] | Mapping[str, float]
"""One wake model's name, or several with optional weights: "gaussian:2,turbopark", a list of such items, or a dict."""
USUAL_SUPERPOSITION = "linear"


def weighted_wakes(given: Wakes) -> dict[str, float]:
    """Each wake model's name, and its weight as a share of all."""
    items = [f"{name}:{weight}" for name, weight in given.items()] if isinstance(given, Mapping) else given
    weights: dict[str, float] = {}
    for item in _items(items, "--wake"):
        written, *weight = re.split("[:=]", item, maxsplit=1)
        if (name := registry().find("wake", written.strip()).name) in weights:
            raise InputError(f"--wake names '{name}' twice. For a greater weight, write {name}:2.")
        weights[name] = _weight(weight[0], name) if weight else 1.0
    return {name: weight / sum(weights.values()) for name, weight in weights.items()}


def superpositions_for(given: str | Sequence[str], wakes: Sequence[str]) -> dict[str, str]:
    """The superposition that an option names for each of these wakes: one for all, or one each."""
    names = _items(given, "--superposition")
    if len(names) not in (1, len(wakes)):
        raise InputError(f"--superposition names {len(names)} for {', '.join(wakes)}. Give one for all, or one each.")
    return dict(zip(wakes, names * len(wakes), strict=False))


def usual_superposition(wake: str, is_among_others: bool) -> str:
    plugin = registry().find("wake", wake)
    alone = getattr(plugin, "superposition", USUAL_SUPERPOSITION)
    return str(getattr(plugin, "superposition_among_others", alone) if is_among_others else alone)


def _items(given: Any, option: str) -> list[str]:
    listed = given if isinstance(given, (list, tuple)) else [given]
    if wrong := [item for item in listed if not isinstance(item, str)]:
        raise InputError(f"{option} takes names, not {wrong[0]!r}. Register a class with wfo.register.")
    if not (items := [part.strip() for item in listed for part in item.split(",") if part.strip()]):
        raise InputError(f"{option} names nothing.")
    return items


def _weight(text: str, wake: str) -> float:
    try:
        weight = float(text)
    except ValueError:
        weight = math.nan
    if not 0 < weight < 1e9:
        raise InputError(f"In --wake, the weight of {wake} must be a number above 0, as in {wake}:2; not '{text}'.")
    return weight
