"""Plane geometry and coordinate systems, with no knowledge of turbines.

`ground.py`, `hull.py` and `tree.py` are plain loops that make no arrays, so that compiled searches can call them.
Start with `ground.py`, which tells a search where a turbine may stand. The other modules are ordinary Python, and use
shapely, pyproj and scipy.
"""
