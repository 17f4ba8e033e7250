"""Initializers: they draw a search's first layouts, which the repair then makes feasible.

Start with `random.py`, the shortest. The genetic algorithms use `outlines.py`, and annealing uses `shapes.py`.
"""
