"""Wake models: the share of the wind's speed that one turbine takes at a point behind it.

Each gives a few scalar functions, which the engine compiles into its kernel. Lengths are in rotor diameters: `x`
downwind, and `y` from the wake's axis. `source` computes once what depends only on the upwind turbine, and `pair` what
depends only on the geometry. `reach` is a cone outside which the wake is negligible. Start with `iea37.py`, the
shortest.
"""
