"""Receptors: the houses and other places at which noise and shadow flicker are judged."""

from __future__ import annotations

import attrs
import numpy as np

from wfo.base.arrays import Array, as_points


@attrs.frozen(eq=False, kw_only=True)
class Receptors:
    """Named places in the site's metres, in the order of their file.

    Each of the limits, and the height above the ground, is empty or has one value for each receptor. None stands for
    a receptor that has none of its own.
    """

    points: Array = attrs.field(converter=as_points)
    names: tuple[str, ...]
    source: str = ""
    day_limit_db: tuple[float | None, ...] = ()
    night_limit_db: tuple[float | None, ...] = ()
    flicker_limit_h: tuple[float | None, ...] = ()
    height_m: tuple[float | None, ...] = ()

    def __len__(self) -> int:
        return len(self.points)

    def own(self, name: str, otherwise: float = np.nan) -> Array:
        """Each receptor's own value of a limit or of its height, and `otherwise` where it has none."""
        values = np.array(getattr(self, name) or [None] * len(self), float)
        return np.where(np.isnan(values), otherwise, values)
