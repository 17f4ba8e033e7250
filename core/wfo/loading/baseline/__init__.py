"""Simple layouts that keep a site's limits. They serve as the baseline if none is given, and as a search's start.

Start with `grid.py`, which falls back on `packing.py` in a tight site and uses `lattice.py` where a pattern is
required. `feasible.py` chooses a search's start, and `least_move.py` mends a layout whose turbines may move only a
little.
"""
