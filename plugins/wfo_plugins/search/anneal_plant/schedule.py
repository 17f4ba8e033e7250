"""How the budget is shared among the search's phases: exploring, refining, filling the front, and polishing."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from wfo_plugins.search.anneal_plant.archive import FRONT_SIZE
from wfo_plugins.search.anneal_plant.model import Model
from wfo_plugins.search.annealing.rounds import STEP_US, Period, Span, share_of_a_step

EXPLORE, REFINE, FILL = "explore", "refine", "fill"
# Exploring gets this share of the time before filling, and refining the rest. Exploring starts hot, so it needs a few
# long rounds. Refining gains from starting again often.
EXPLORE_SHARE, EXPLORE_ROUNDS, REFINE_ROUNDS = 0.4, 2, 8
POLISH_SHARE = 0.1
# The bounds of filling's share of the budget. A short run of a large farm needs the most, to get a front at all.
LEAST_FILL_SHARE, MOST_FILL_SHARE = 0.14, 0.6
# A *fill* is one short chain aimed at a gap in the front. Many miss, so this many are planned for each of its layouts.
LEAST_FILLS, USUAL_FILLS = 2.5, 4
LEAST_FILL_SWEEPS, MOST_FILL_SWEEPS = 0.5, 25  # A fill only shifts a finished farm a little.
# A chain with fewer sweeps freezes before it has taken shape, so a round that is short of time has fewer chains.
LEAST_SWEEPS = 120
# An exploring round spends this share of its time on drawing first layouts, but no longer than this.
SHAPES_SHARE, LONGEST_SHAPES_US = 0.1, 8 * STEP_US


class Plan(NamedTuple):
    """A round's kind and size.

    Each chain gets `each_us` of work in a step, and `sweeps` in the whole round. An exploring round draws `shapes`
    first layouts.
    """

    kind: str = ""
    period: Period = Period()
    each_us: float = 0.0
    chains: int = 0
    sweeps: float = 0.0
    shapes: int = 0


class Schedule:
    """Plans the next round. `now`, `fill_from` and `polish_from` are shares of the budget, `whole_us`."""

    def __init__(self, model: Model, span: Span, polish_us: float) -> None:
        self._model, self.now, self.whole_us = model, span[0], STEP_US / share_of_a_step(span)
        self._least_fill_us = LEAST_FILL_SWEEPS * model.sweep_us + model.true_model_us
        pattern = model.problem.case.site.pattern
        can_move_freely = pattern is None or pattern.kind == "rows"
        can_polish = can_move_freely and polish_us < POLISH_SHARE * self.whole_us / 2
        self.fill_from = self.polish_from = 1 - POLISH_SHARE * can_polish
        if model.problem.objective == "both":
            needed = LEAST_FILLS * FRONT_SIZE * self._least_fill_us / self.whole_us
            self.fill_from -= float(np.clip(needed, LEAST_FILL_SHARE, MOST_FILL_SHARE))
        self.has_time_to_polish = polish_us < (1 - self.now) * self.whole_us

    def fill(self, most_chains: int) -> Plan:
        """Plan a round of fills, which lasts a single step."""
        model, usual_us = self._model, LEAST_FILL_SHARE * self.whole_us / USUAL_FILLS / FRONT_SIZE
        fill_us = float(np.clip(usual_us, self._least_fill_us, MOST_FILL_SWEEPS * model.sweep_us))
        each_us = max(fill_us, STEP_US / most_chains) - model.true_model_us * (fill_us > STEP_US)
        chains = _even(STEP_US / fill_us, most_chains)
        return Plan(FILL, Period(self.now, self.now), each_us, chains, fill_us / model.sweep_us)

    def explore_or_refine(self, most_chains: int) -> Plan:
        model = self._model
        explores = self._is_before(EXPLORE_SHARE * self.fill_from)
        length = self._round_length(explores)
        chains = _even(length * self.whole_us / (LEAST_SWEEPS * model.sweep_us), most_chains)
        # The time to draw, repair and rank one first layout.
        shape_us = max(2000 + 0.1 * model.problem.case.turbines**2, 3 * model.problem.limits.test_us)
        return Plan(
            kind=EXPLORE if explores else REFINE,
            period=Period(self.now, self.now + length),
            each_us=max(STEP_US / chains, model.sweep_us),
            chains=chains,
            sweeps=length * self.whole_us / chains / model.sweep_us,
            shapes=int(min(SHAPES_SHARE * length * self.whole_us, LONGEST_SHAPES_US) / shape_us),
        )

    def _is_before(self, share: float) -> bool:
        return self.now + STEP_US / self.whole_us / 2 < share

    def _round_length(self, explores: bool) -> float:
        """The next round's share of the budget, adjusted so that equal rounds fill the rest of the phase."""
        fill_from = self.fill_from
        end = EXPLORE_SHARE * fill_from if explores else fill_from if self._is_before(fill_from) else 1.0
        length = fill_from * (EXPLORE_SHARE / EXPLORE_ROUNDS if explores else (1 - EXPLORE_SHARE) / REFINE_ROUNDS)
        # A very large farm gains more from two chains that have time to cool than from many rounds.
        if (least := 2 * LEAST_SWEEPS * self._model.sweep_us / self.whole_us) > length:
            end, length = max(end, fill_from), least
        return max((end - self.now) / max(round((end - self.now) / length), 1), STEP_US / self.whole_us)


def _even(chains: float, most: int) -> int:
    """Round a number of chains down to an even one, which keeps two cores equally busy."""
    return int(np.clip(chains // 2 * 2, 2, most))
