"""How searches keep the limits that `Ground` does not hold. `scoring/limits.py` has the exact test and the terms.

Start with `keeper.py`, which is `Problem.limits`. `checks.py` prepares limits for loops: `loads` become a map
(`load_map.py`), and `excess` becomes a test of one move (`c_functions.py`). A loop reads both through a `Tally`
(`tallies.py`). Two such loops are here: `walk.py` repairs a child, and `easing.py` mends a layout that has no parent.
`shift.py` moves whole farms, and `way_in.py` looks for a first feasible layout. These modules need numba, so they are
imported on first use.
"""
