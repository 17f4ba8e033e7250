"""Score a batch of layouts: what does it cost if each turbine ends up as much as 30 m from its place?"""

from pathlib import Path

import numpy as np

import wfo

case = wfo.load_case(Path(__file__).parent.parent / "small-site" / "case.toml")
layouts = case.layout + np.random.default_rng(1).uniform(-30, 30, (500, case.turbines, 2))

# The spanning tree takes microseconds, where a network takes a tenth of a second.
frame = wfo.evaluate(case, layouts, cable="mst").to_frame()
print(frame[["aep_gwh", "wake_loss", "min_spacing_m"]].describe())
print(f"{frame.feasible.mean():.0%} of them keep every limit.")
