"""What a run's summary says about how far the chosen layout's gain holds."""

from __future__ import annotations

from typing import Any

import attrs

from wfo.case.case import FEW_DIRECTIONS
from wfo.registry.recipe import have_equal_weights
from wfo.results.decision import Decision
from wfo.results.gains import FINE_DIRECTIONS
from wfo.results.result import Result


def gain_figures(result: Result) -> dict[str, Any]:
    finer = _gain_in_finer_rose(result)
    return result.gains.to_json() | ({} if finer is None else {"gain_at_360_directions": finer})


def gain_notes(result: Result) -> list[str]:
    gains, own = result.gains, [flow.wake.name for flow in result.recipe.flows]
    each = ", ".join(f"{wake} {gain:+z.2%}" for wake, gain in gains.by_wake.items())
    notes = [
        f"The chosen layout's gain in power is "
        f"{gains.range[0]:+z.2%} to {gains.range[1]:+z.2%} over {len(gains.by_wake)} wake models: {each}."
    ]
    if by_wake := result.front.take([result.chosen]).aep_gwh_by_wake:
        energies = " and ".join(f"{gwh[0]:.1f} under {wake}" for wake, gwh in by_wake.items())
        mean = "mean" if have_equal_weights(result.recipe.flows) else "weighted mean"
        notes.append(f"Its {result.front.aep_gwh[result.chosen]:.1f} GWh are the {mean} of {energies}.")
    if gains.changes_sign:
        unused = [wake for wake in gains.losing_under if wake not in own]
        advice = f" To search under several: --wake {','.join(own + unused)}" * bool(unused)
        notes.append(f"Warning: {gains.warning}{advice}")
    if (finer := _gain_in_finer_rose(result)) is not None:
        notes.append(f"At {FINE_DIRECTIONS} directions, the chosen layout's gain in power is {finer:+.2%}.")
    return notes + _passed_over(result)


def _gain_in_finer_rose(result: Result) -> float | None:
    """The gain at 360 directions, if the case has so few that turbines can hide between them."""
    if len(result.case.rose().directions) >= FEW_DIRECTIONS:
        return None
    return next(check.gain for check in result.checks if check.trial.case.directions == FINE_DIRECTIONS)


def _passed_over(result: Result) -> list[str]:
    """A note, if the utility's favourite was not chosen because it loses under one of the run's wake models."""
    ours, theirs = result.front.aep_gwh_by_wake, result.baseline.aep_gwh_by_wake
    if not ours:
        return []
    caps = attrs.evolve(result.decision.caps, allows_loss=True)
    favourite = Decision.of(result.recipe, result.front, result.baseline, caps).chosen
    if favourite == result.chosen:
        return []
    losing = " and ".join(wake for wake in ours if ours[wake][favourite] < theirs[wake][0])
    return [
        f"The utility prefers #{favourite}, but that loses to the baseline under {losing}. "
        f"To take it all the same: wfo decide {result.folder} --allow-loss"
    ]
