"""wfo's public operations on a case or a run's folder, each in its own module, and the machinery that they share.

Start with `optimize.py`. It makes a `Job`, checks it (`preflight.py`), and has `execution.py` run it on the `Engine`
(`engine.py`), which calls a search plugin step by step. `sweep.py` runs a job for each number or type of turbine, and
`comparison/` runs one for each algorithm and seed.
"""
