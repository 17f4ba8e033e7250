"""Wind speed between the turbines, for a map."""

from __future__ import annotations

from collections.abc import Sequence

import attrs
import numpy as np

from wfo.base.arrays import Array
from wfo.case.turbine import Turbine
from wfo.case.wind.rose import Rose
from wfo.scoring.flow.farm import Farm
from wfo.scoring.flow.model import FlowModel


def speeds_at(
    points: Array,
    layout: Array,
    turbine: Turbine,
    state: Rose,
    model: FlowModel,
    threads: int,
    others: Sequence[tuple[Turbine, float]] = (),
    type_of: Array | None = None,
) -> Array:
    """The inflow that a rotor would meet at each point, in one wind state of weight 1.

    Each point is a turbine that casts no wake, and whose "power" is its wind speed.
    `others` and `type_of` are as in `Farm`.
    """
    speeds = np.union1d([0.0, turbine.speed_m_s[0] * 0.999], turbine.speed_m_s)
    gauge = attrs.evolve(
        turbine,
        speed_m_s=speeds,
        power_kw=speeds,
        ct=np.interp(speeds, turbine.speed_m_s, turbine.ct, None if turbine.holds_ends else 0),
        cubic=False,
    )
    batch = max(len(layout), 128)
    probes = np.resize(points, (-(-len(points) // batch), batch, 2))
    farms = np.concatenate([np.broadcast_to(layout, (len(probes), *layout.shape)), probes], axis=1)
    type_of = None if type_of is None else np.append(type_of, np.zeros(batch, int))
    measured = Farm(gauge, state, model, others).turbine_power_kw(farms, threads, len(layout), type_of=type_of)
    return measured[:, len(layout) :].ravel()[: len(points)]
