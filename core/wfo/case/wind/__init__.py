"""A wind climate, and the weighted wind states on which layouts are scored.

Start with `climate.py`, which holds the wind as its file gave it and turns it into a `Rose` (`rose.py`). `sectors.py`
and `sector_shares.py` spread wide sectors over finer directions. `resource.py` and `local_climate.py` are for a climate
that varies over the site.
"""
