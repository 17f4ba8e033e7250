"""Two limits as a third party would write them, one in each form. It is also a file for --plugin."""

import attrs
import numpy as np

from wfo.plugin import hookimpl, parameter


@attrs.frozen
class Radar:
    """A radar bears only so much clutter."""

    name = "radar"
    budget: float = parameter(5.0, "the clutter that it bears")

    def loads(self, points, case):
        return 1e6 / (np.square(points - [3500, 1000]).sum(axis=1, keepdims=True) + 1e4) / self.budget


@attrs.frozen
class South:
    """No turbine stands north of a line."""

    name = "south"
    line_m: float = parameter(1400.0, "the line's y")

    def excess(self, layouts, case):
        return (layouts[:, :, 1].max(axis=1, keepdims=True) - self.line_m) / 1000


@hookimpl
def wfo_limit():
    return [Radar, South]
