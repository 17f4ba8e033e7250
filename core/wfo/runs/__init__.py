"""Runs and comparisons from start to finish, and the folders that hold them."""
