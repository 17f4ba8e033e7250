"""The wind through a farm: compiled kernels that add up wakes, for any wake plugin.

`functions.py` says what a wake plugin must give. `farm.py` picks a kernel for a wind rose and runs it; start there. The
kernels work on 16 wind states at once, which docs/architecture.md explains.
"""
