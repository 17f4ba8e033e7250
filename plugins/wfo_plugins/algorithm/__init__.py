"""Algorithms: the names that --algorithm accepts. Each stands for a search plugin and its operators.

They are data, with no code of their own. `anneal.py` has the default, and `paper.py` the genetic algorithms.
"""
