"""The figures of a layout: its energy, its cables, and whether it keeps the limits.

Start with `evaluator.py`, which asks `flow/` for the power and the cable plugin or `routing/` for the cables, and
returns `Scores` (`scores.py`). `limits.py` judges a layout by limit plugins, into `margins.py`'s records.
"""
