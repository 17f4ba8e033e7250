"""Several algorithms and seeds on one case, on this machine or on a cluster.

`compare.py` plans the runs, `study.py` carries them out and merges their fronts, and `cluster.py` sends them to dask.
"""
