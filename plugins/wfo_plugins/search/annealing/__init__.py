"""What the two annealing searches share. It is no plugin itself.

A *chain* is one layout that is annealed. Its *energy* is what it minimises, in kW: the wake loss, plus a *weight* times
its cable. A *visit* tries several places for one turbine, and a *sweep* visits every turbine once. In a *round*,
chains cool side by side from hot to cold. The *true model* is the run's own wake and cable plugins, which chains
approximate with tables.
"""
