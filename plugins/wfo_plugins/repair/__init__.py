"""Repairs: they move turbines until a layout keeps the site's limits on area, length, spacing and boundary.

Start with `outline.py`, the method of both plugins. `varishape.py` and `nearest.py` differ only in where a displaced
turbine goes.
"""
