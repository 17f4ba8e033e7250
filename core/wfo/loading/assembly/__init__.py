"""Turning a draft whose files have been read into a checked `Case`.

Start with `case.py`. The other modules each adapt one part to the site: they project positions into its coordinate
system, correct the turbine's curves to its air density, and bring the wind to hub height. `plausibility.py` checks the
values.
"""
