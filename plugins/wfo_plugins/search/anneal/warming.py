"""Calls that do nothing but compile the largest loops. Their arguments have the right types, and no meaning."""

from __future__ import annotations

import numpy as np

from wfo.plugin import Problem, random_streams
from wfo_plugins.search.anneal import chain, moves, polish, tables, wiring
from wfo_plugins.search.anneal.plant import chain as plant_chain
from wfo_plugins.search.anneal.plant import limits, table, wakes


def _free_chain(problem: Problem) -> None:
    values = np.zeros((tables.DISTANCES + 1, tables.BEARINGS + 2, 1))
    response = np.zeros((tables.RESPONSE_TERMS, tables.LANES))
    blank = tables.LossTable(values.astype(np.float32), 0.0, 1.0, 0, 0.0, response.astype(np.float32), 0.0)
    fit, rng = wiring.CableFit(1.0, 0.0, 0.0, 0.0), np.random.default_rng(0)
    chain.anneal(problem.feasible_layout[None].copy(), np.ones(1, chain.CHAIN), 0, blank, fit, problem, rng)


def _free_polish(problem: Problem) -> None:
    polish.varied(problem.feasible_layout[None].copy(), True, problem, np.random.default_rng(0))


def chain_on_plant(problem: Problem) -> None:
    routing, values = problem.router.blank(problem.feasible_layout), np.zeros((1, 1, 1), np.float32)
    walk = plant_chain.Walk(
        layout=routing.layout,
        substations=routing.substations,
        frame=np.zeros((3, 2)),
        routing=routing,
        wakes=wakes.wakes_for(
            problem.case.turbines, table.WindowTable(values, np.zeros(1, np.int64), 0.0, 1.0, 1, 0.0, values, 0.0)
        ),
        lone=problem.lone_power,
        place_cost=problem.lone_power,
        correction=np.zeros((0, 5)),
        limits=limits.limits_of(problem),
        envelope=moves.envelope_for(problem.case.turbines),
        stream=random_streams(1, np.random.default_rng(0))[0],
    )
    plant_chain.visit_all(np.zeros(1, plant_chain.CHAIN), 0, 1.0, walk)


FREE = (_free_chain, _free_polish)
