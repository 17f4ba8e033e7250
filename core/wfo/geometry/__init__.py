"""Plane geometry and coordinate systems, with no knowledge of turbines.

`ground.py`, `hull.py` and `tree.py` are plain loops that make no arrays, so that compiled searches can call them.
`ground.py` is the one to start with: it tells them where a turbine may stand. The other modules use shapely and pyproj.
"""
