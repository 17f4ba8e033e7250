"""Utilities: plugins that score the layouts of a front, so that the best one can be chosen.

`max_power.py` is the simplest. `lcoe.py` and `project.py` are the two cost models, and `knee.py` needs no prices.
"""
