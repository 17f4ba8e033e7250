"""Explicit, portable SIMD for functions marked `wfo.plugin.compiled`.

Lanes are a fixed count of float32 numbers. Arithmetic, comparisons, `min`, `max`, `abs`,
`choose`, `sqrt`, `exp`, `log`, `arccos` and `arctan2` work on them as on plain numbers.
Importing this module imports numba, so a plugin imports it only when it is about to run.
"""

from wfo.lanes.across import total
from wfo.lanes.memory import fill, load, store

__all__ = ["fill", "load", "store", "total"]
