"""Compiling the loops of wfo and its plugins with numba, and keeping the machine code on disk between runs.

Start with `cache.py`, whose `compiled` marks a loop. `reach.py` finds the functions that a loop calls, so that an edit
to any of them compiles it again.
"""
