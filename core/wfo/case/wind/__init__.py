"""A wind climate, and the weighted wind states on which layouts are scored.

`climate.py` holds the wind as its file gave it, and turns it into a `Rose` (`rose.py`). `resource.py` and
`local_climate.py` are for a climate that varies over the site.
"""
