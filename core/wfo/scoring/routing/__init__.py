"""Array cables that could be laid: which turbine feeds which, and the way that each cable takes.

Start with `router.py`. It first chooses the links, as trees from the substations (`forest.py`, `improving.py`), and
then lays each cable round obstacles and other cables (`laying.py`). The result is a `Network` (`network.py`).
"""
