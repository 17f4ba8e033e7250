"""The code and the terms that the two annealing searches share. This package is not a plugin.

A *chain* is one layout that is being annealed. It minimises its *energy*, in kW: the wake loss, plus a *weight* times
its cable. Different weights lead to different parts of the front. A *visit* tries several places for one turbine, and a
*sweep* visits every turbine once. A chain's *stride* is the scale of its small moves.

A *step* is one call from the engine. In a *round* of one or more steps, several chains cool side by side from hot to
cold. Rounds *explore* from new layouts, *refine* the best so far, or *fill* gaps in the front. The *true model* is the
run's own wake and cable plugins, which chains approximate with tables; *polishing* makes the last gains on it.

Start with `wfo.plugin.moves` and `reshaping.py` for what a chain can do, and `probes.py` for how the tables are
measured. `limits.py` says how chains keep limit plugins.
"""
