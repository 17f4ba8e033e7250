"""Array cables that could be laid: which turbine feeds which, and the way that each cable takes.

Start with `router.py`. It first chooses the links, as trees from the substations (`forest.py`, `improving.py`), and
then lays each cable round obstacles and other cables (`laying.py`). The result is a `Network` (`network.py`).

A *node* is a turbine or a substation. Each turbine has one cable, which runs to its *parent*: the next node towards the
substation. A *link* is that choice of parent, whatever path the cable takes. A *feeder* is a cable that ends at a
substation, and a *string* is all the turbines on one feeder. A cable's *load* is what it carries: a count of turbines,
or steps of power (`tariff.py`). Costs are in metres of the cheapest cable type, and `FAR_M` stands for an infinite
distance or cost.
"""
