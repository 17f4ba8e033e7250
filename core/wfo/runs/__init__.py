"""What wfo does with a case or a folder: a module for each public function, and what they share.

Start with `optimize.py`. It makes a `Job`, checks it (`preflight.py`), and has `execution.py` run it on the `Engine`
(`engine.py`), which calls a search plugin step by step. `sweep.py` and `comparison/` run several jobs.
"""
