"""Choosing another layout from a stored front, with a new utility, prices or caps, and without searching again."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import attrs

from wfo.base import quantities
from wfo.report.saving import save_with_page
from wfo.results.alternatives import best_of
from wfo.results.decision import Caps, Decision, utility_recipe
from wfo.results.folder.folder import Folder, Place
from wfo.results.folder.result_files import load_result
from wfo.results.result import Result


def decide(
    folder: Place,
    utility: str | None = None,
    *,
    settings: Mapping[str, Any] | None = None,
    max_length: float | str | None = None,
    max_cable: float | str | None = None,
    allow_loss: bool | None = None,
) -> Result:
    """Choose a layout again from a folder's front, and save the new choice in the folder.

    `max_length` and `max_cable` are caps in km: only layouts within them can be chosen. Earlier prices and caps stay
    unless they are replaced; "none" lifts a cap. With several wake models, `allow_loss` lets a layout be chosen that
    loses to the baseline under one of them.
    """
    stored, result = Folder(folder), load_result(folder)
    record, caps = stored.record(), result.decision.caps
    caps = Caps(
        caps.max_length_km if max_length is None else quantities.length_km(max_length, "--max-length"),
        caps.max_cable_km if max_cable is None else quantities.length_km(max_cable, "--max-cable"),
        caps.allows_loss if allow_loss is None else bool(allow_loss),
    )
    with stored.needing_plugins(record):
        chooser = utility_recipe(result.recipe, result.case, utility).setting(settings)
        recipe = attrs.evolve(result.recipe, parts={**result.recipe.parts, **chooser.parts})

        def decided(one: Result, caps: Caps) -> Result:
            return attrs.evolve(one, recipe=recipe, decision=Decision.of(recipe, one.front, one.baseline, caps))

        others = {
            label: decided(other, Caps(allows_loss=caps.allows_loss)) for label, other in result.alternatives.items()
        }
        if record["kind"] == "sweep":
            admitted = caps.admit_among([other.front.take([other.chosen]) for other in others.values()])
            result = best_of(
                {label: other for (label, other), fits in zip(others.items(), admitted, strict=True) if fits}
            )
        result = attrs.evolve(decided(result, caps), alternatives=others, folder=stored.path)
        save_with_page(result, others.values())
    return result
