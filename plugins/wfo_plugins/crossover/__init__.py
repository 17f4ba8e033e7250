"""Crossovers: they make one child from each pair of parents. Start with `spx.py`, the shortest."""
