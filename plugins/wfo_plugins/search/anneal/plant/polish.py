"""The last gains, on the true model.

The table is off by a little, and annealing finds where. So the true model is asked for its slope at
each turbine of the best farm, and cold chains go on with the table corrected by that, each held to
its own distance. The true model then picks among them.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from wfo.plugin import Array, Rng
from wfo_plugins.search.anneal import polish as free_polish
from wfo_plugins.search.anneal.plant import rounds
from wfo_plugins.search.anneal.plant.archive import KEPT, Archive
from wfo_plugins.search.anneal.plant.chain import CHAIN
from wfo_plugins.search.anneal.plant.model import Farms, Model

SLOPE_STEP = 0.035  # In spacings.
REACHES = np.array([0.02, 0.05, 0.12, 0.3])  # Likewise.
HEAT = (3e-4, 3e-5)
SWEEPS = 25

IDLE = {
    "polish.layouts": np.zeros((0, 0, 2)),
    "polish.to": np.zeros(0),
    "polish.frames": np.zeros(0),
    "polish.misfits": np.zeros(0),
}


def cost_us(model: Model) -> float:
    return (2 * model.problem.case.turbines + 1) * model.true_us + len(REACHES) * SWEEPS * model.sweep_us


def step(
    state: Mapping[str, Array], archive: Archive, microseconds: float, model: Model, rng: Rng
) -> tuple[dict[str, Array], Farms | None]:
    """Measure more of the slopes; once they are whole, also return the farms that follow from them."""
    farm, misfits = Farms(*(state[f"polish.{name}"] for name in Farms._fields)), state["polish.misfits"]
    if not len(misfits):
        farm = archive.farms.take(archive.best(1))
    layout, spacing = farm.layouts[0], model.problem.ground.spacing
    shifts = np.arange(len(misfits), min(len(misfits) + max(int(microseconds / model.true_us), 2), layout.size + 1))
    trials = layout.ravel() + SLOPE_STEP * spacing * (shifts[:, None] == np.arange(1, layout.size + 1))
    misfits = np.append(misfits, model.misfit_kw(trials.reshape(len(shifts), -1, 2)))
    if len(misfits) <= layout.size:
        return {f"polish.{name}": column for name, column in (*farm._asdict().items(), ("misfits", misfits))}, None
    slope = (misfits[1:] - misfits[0]).reshape(-1, 2) / (SLOPE_STEP * spacing)
    springs = np.sqrt(np.square(slope).sum(axis=1).mean()) / (2 * spacing * REACHES)
    corrections = np.array([np.column_stack([layout, slope, np.full(len(layout), spring)]) for spring in springs])
    chains = np.zeros(len(REACHES), CHAIN)
    chains["weight"], chains["stride"] = rounds.own_weight(archive, model), spacing / 20
    chains["place_share"] = not model.problem.power_only
    heat = np.outer(np.full(len(chains), model.loss_kw(layout) / len(layout) + 1e-6), HEAT)
    return IDLE, model.anneal(
        farm.take(np.zeros(len(chains), int)), chains, heat, SWEEPS * model.sweep_us, rng, corrections
    )


def blind_moves(archive: Archive, count: int, model: Model, rng: Rng) -> Farms | None:
    """Those that no chain makes: of a whole farm with no boundary, and swaps of unlike turbines."""
    problem, site, found = model.problem, model.problem.case.site, []
    if site.boundary is None and not site.special_limits:
        farms = archive.farms.take(rng.choice(np.append(archive.front(KEPT), archive.best(1).repeat(8)), count))
        found.append(farms._replace(layouts=free_polish.varied(farms.layouts, True, problem, rng)))
    if problem.case.is_mixed and site.max_move_m is None:
        farms = archive.farms.take(archive.best(1).repeat(count))
        layouts = free_polish.swapped(farms.layouts, problem, rng)
        for layout, before, to in zip(layouts, farms.layouts, farms.to, strict=True):
            if len(pair := np.flatnonzero((layout != before).any(axis=1))) and to.any():
                to[pair] = to[pair[::-1]]
                to[:] = np.select([to == pair[0], to == pair[1]], pair[::-1], to)
        found.append(farms._replace(layouts=layouts))
    return found[0].join(found[1]) if len(found) > 1 else next(iter(found), None)
