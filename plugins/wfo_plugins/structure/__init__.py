"""Structures: the order of breeding and selection within one generation of a genetic algorithm.

`nsga2.py` breeds and then selects, and `vcega.py` selects and then breeds.
"""
