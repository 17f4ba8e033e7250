"""What a metre of cable costs at each load."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wfo.base.arrays import Array
from wfo.base.errors import InputError
from wfo.case.site.cables import CableType

LOAD_STEP_MW = 0.01


class Tariff(NamedTuple):
    """The cable type and price for each load.

    Loads are whole numbers. They count turbines or, if the turbines' ratings differ and cables are rated in MW, equal
    steps of power.
    """

    demand: Array  # The load that each turbine adds.
    type_at: Array  # The cheapest type that carries each load, from 0 to the most that any type carries.
    price: Array  # The price of a metre at each load, as a multiple of the cheapest type's price.

    @property
    def capacity(self) -> int:
        return len(self.price) - 1

    @classmethod
    def of(cls, types: Sequence[CableType], ratings_mw: Array) -> Tariff:
        demand, step_mw = np.ones(len(ratings_mw), np.int64), float(ratings_mw.max())
        if np.ptp(ratings_mw) > 0 and any(kind.power_mw for kind in types):
            demand = np.maximum((ratings_mw / LOAD_STEP_MW).round(), 1).astype(np.int64)
            step_mw = LOAD_STEP_MW * (common := np.gcd.reduce(demand))
            demand //= common
        most = [
            min(
                math.inf if kind.turbines is None else kind.turbines * demand.min(),
                math.inf if kind.power_mw is None else kind.power_mw / step_mw * (1 + 1e-9) // 1,
                demand.sum(),
            )
            for kind in types
        ]
        if max(most) < demand.max():
            raise InputError(
                f"No cable type carries a turbine of {ratings_mw.max():g} MW: the largest takes "
                f"{types[int(np.argmax(most))].label}."
            )
        loads = np.arange(int(max(most)) + 1)
        order = sorted(range(len(types)), key=lambda place: (types[place].cost_eur_m or 0, most[place]))
        type_at = np.array(order)[(np.array(most)[order] >= loads[:, None]).argmax(axis=1)]
        price = np.maximum([kind.cost_eur_m or 0.0 for kind in types], 1e-9)[type_at]
        return cls(demand, type_at, price / price[1])
