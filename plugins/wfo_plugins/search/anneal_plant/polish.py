"""Polishing: the last small gains, made with the help of the true model.

Annealing exploits the table's small errors. So the gradient of that error is measured at the best farm, and cold chains
go on from there with the table corrected by it. Each chain is held near that farm by a penalty of a different strength.
The true model then picks among their results.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from wfo.plugin import Array, Rng
from wfo_plugins.search.anneal_plant import rounds
from wfo_plugins.search.anneal_plant.archive import KEPT, Archive
from wfo_plugins.search.anneal_plant.chain import CHAIN, Correction
from wfo_plugins.search.anneal_plant.model import Farms, Model
from wfo_plugins.search.annealing import variants

# The step of the finite differences, in minimum spacings: well above float32's noise, and well below a wake's width.
SLOPE_STEP = 0.035
# For each chain, how far the penalty lets a typical turbine move, in minimum spacings.
REACHES = np.array([0.02, 0.05, 0.12, 0.3])
# The first and last temperature, as fractions of the loss per turbine: so cold that a chain only goes downhill.
HEAT = (3e-4, 3e-5)
SWEEPS = 25


class Gradient(NamedTuple):
    """A gradient being measured, which on a large farm takes several steps.

    `misfits` are the table's errors so far: at the farm itself, then with each coordinate shifted in turn.
    """

    farm: Farms = Farms.of(np.zeros((0, 0, 2)))
    misfits: Array = np.zeros(0)


def cost_us(model: Model) -> float:
    return (2 * model.problem.case.turbines + 1) * model.true_model_us + len(REACHES) * SWEEPS * model.sweep_us


def step(
    gradient: Gradient, archive: Archive, microseconds: float, model: Model, rng: Rng
) -> tuple[Gradient, Farms | None]:
    """Measure more of the gradient. Once it is complete, also run the corrected chains and return their farms."""
    farm, misfits = gradient
    if not len(misfits):
        farm = archive.farms.take(archive.best(1))
    layout, spacing = farm.layouts[0], model.problem.ground.spacing
    shifts = np.arange(
        len(misfits), min(len(misfits) + max(int(microseconds / model.true_model_us), 2), layout.size + 1)
    )
    trials = layout.ravel() + SLOPE_STEP * spacing * (shifts[:, None] == np.arange(1, layout.size + 1))
    misfits = np.append(misfits, model.misfit_kw(trials.reshape(len(shifts), -1, 2)))
    if len(misfits) <= layout.size:
        return Gradient(farm, misfits), None
    slope = (misfits[1:] - misfits[0]).reshape(-1, 2) / (SLOPE_STEP * spacing)
    springs = np.sqrt(np.square(slope).sum(axis=1).mean()) / (2 * spacing * REACHES)
    corrections = [Correction(layout.copy(), slope, float(spring)) for spring in springs]
    chains = np.zeros(len(REACHES), CHAIN)
    chains["weight"], chains["stride"] = rounds.own_weight(archive, model), spacing / 20
    chains["place_share"] = not model.problem.power_only
    heat = np.outer(np.full(len(chains), model.loss_kw(layout) / len(layout) + 1e-6), HEAT)
    farms = model.anneal(farm.take(np.zeros(len(chains), int)), chains, heat, SWEEPS * model.sweep_us, rng, corrections)
    return Gradient(), model.mended(farms, chains, rng)


def deform_or_swap(archive: Archive, count: int, model: Model, rng: Rng) -> Farms | None:
    """Moves that no chain makes: deforming a whole farm that has no boundary, and swapping unlike turbines."""
    problem, site, found = model.problem, model.problem.case.site, []
    if site.boundary is None and not site.special_limits:
        farms = archive.farms.take(rng.choice(np.append(archive.front(KEPT), archive.best(1).repeat(8)), count))
        found.append(farms._replace(layouts=variants.varied(farms.layouts, True, problem, rng)))
    if problem.case.is_mixed and site.max_move_m is None:
        farms = archive.farms.take(archive.best(1).repeat(count))
        layouts = variants.swapped(farms.layouts, problem, rng)
        for layout, before, to in zip(layouts, farms.layouts, farms.to, strict=True):
            if len(pair := np.flatnonzero((layout != before).any(axis=1))) and to.any():
                to[pair] = to[pair[::-1]]
                to[:] = np.select([to == pair[0], to == pair[1]], pair[::-1], to)
        found.append(farms._replace(layouts=layouts))
    return found[0].join(found[1]) if len(found) > 1 else next(iter(found), None)
