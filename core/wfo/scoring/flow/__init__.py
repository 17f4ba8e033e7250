"""The wind through a farm: compiled kernels that add up wakes, for any wake plugin.

Start with `farm.py`, which picks a kernel for a wind rose and runs it. `functions.py` says what a wake plugin must
give. `states.py` keeps the figures of each wind state apart, for time series. docs/architecture.md explains the design.

A *wind state* is one direction, speed and turbulence, with its weight in the rose. A *kernel* is a compiled loop that
works on 16 states at once, one in each SIMD *lane* (see `wfo.lanes`). The turbine that casts a wake is its *source*,
and a turbine that it hits is a *target*. A turbine's *rank* is its place in the order from upwind to downwind. A wake's
*reach* is the wedge behind the source outside which the wake is negligible.
"""
