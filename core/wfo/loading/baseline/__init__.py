"""Plain layouts that keep a site's limits: the baseline of a site that has none, and a start for any search.

Start with `grid.py`, which falls back on `packing.py` in a tight site and on `lattice.py` for a pattern.
"""
