"""Search plugins, which the engine calls step by step to find a front.

`random.py` is the shortest example, and `genetic.py` runs the genetic algorithms. `anneal.py` is the default: it hands
each case to `anneal_shape/` or `anneal_plant/`. Read `annealing/__init__.py` before those two, for their terms.
"""
