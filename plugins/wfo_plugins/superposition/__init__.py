"""Superpositions: how the wakes that reach one turbine add up to its wind speed.

Each gives three scalar functions. `term` is one wake's part, `merge` joins two parts, and `speed` turns the total into
a speed. Start with `linear.py`.
"""
