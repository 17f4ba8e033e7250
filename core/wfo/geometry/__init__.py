"""Plane geometry as plain loops that make no arrays, for use inside `compiled` functions."""
