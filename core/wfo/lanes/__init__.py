"""Explicit, portable SIMD for functions marked `wfo.plugin.compiled`.

A value of *lanes* is a short vector of float32 numbers, which the processor works on together; each number is one
lane. Arithmetic, comparisons, `min`, `max`, `abs`, `choose`, `sqrt`, `exp`, `log`, `arccos` and `arctan2` work on
lanes as on plain numbers. A comparison gives a *mask*, with one truth value for each lane.

Start with `memory.py`, which loads and stores lanes, and `datatype.py`, which lists the operations.
Importing this module imports numba, so a plugin imports it only when it is about to run.
"""

from wfo.lanes.across import total
from wfo.lanes.memory import fill, load, store

__all__ = ["fill", "load", "store", "total"]
