"""How loud turbines are, in each of their operating modes."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import attrs
import numpy as np

from wfo.base.arrays import Array, floats
from wfo.case.turbine import Turbine

BANDS_HZ = (63, 125, 250, 500, 1000, 2000, 4000, 8000)
FREE = -1  # In `Sounds.fixed_modes`: a search may choose this turbine's mode.


@attrs.frozen(eq=False)
class Mode:
    """One operating mode of a turbine type.

    `bands_db` is its A-weighted sound power in the eight octave bands from 63 Hz to 8 kHz. `turbine` has its power and
    thrust curves. A reader may give the path of their file instead, or None.
    """

    name: str
    bands_db: Array = attrs.field(converter=floats)
    turbine: Turbine | Path | None = None

    @property
    def total_db(self) -> float:
        return float(10 * np.log10((10 ** (self.bands_db / 10)).sum()))


def _by_day_and_night(values: Any) -> Array:
    return floats(values).reshape(-1, 2, len(BANDS_HZ))


@attrs.frozen(eq=False, kw_only=True)
class Sounds:
    """The sound power of all of a case's turbines.

    `modes` has the modes of each of the case's types, the loudest first. By day a turbine runs in its first mode, and
    for `night_share` of the time in its *night mode*, which is given as an index into its type's modes.

    `fixed_modes` has the night mode that each fixed turbine must keep, or FREE. `neighbours_db` has the bands of each
    neighbour's turbine, as (turbines, day and night, bands).
    """

    modes: tuple[tuple[Mode, ...], ...]
    night_share: float
    fixed_modes: tuple[int, ...] = ()
    neighbours_db: Array = attrs.field(default=(), converter=_by_day_and_night)

    @property
    def most_modes(self) -> int:
        return max(map(len, self.modes))

    def quieter_curves(self, kind: int) -> list[Turbine]:
        """The curves of a type's modes after its first."""
        return [mode.turbine for mode in self.modes[kind][1:] if isinstance(mode.turbine, Turbine)]

    def choices(self, types: Array) -> Array:
        """Which night modes each turbine of these types may take, as (turbines, modes)."""
        numbers = np.arange(self.most_modes)
        allowed = numbers < np.array([len(modes) for modes in self.modes])[types, None]
        for turbine, mode in enumerate(self.fixed_modes[: len(types)]):
            if mode != FREE:
                allowed[turbine] = numbers == mode
        return np.asarray(allowed)

    def names(self, types: Array, night_modes: Array) -> list[str]:
        return [self.modes[kind][mode].name for kind, mode in zip(types.tolist(), night_modes.tolist(), strict=True)]
