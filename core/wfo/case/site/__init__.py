"""Where turbines may stand, and the limits that a layout must keep.

Start with `site.py`, whose `region` is the area that a search may use. The other modules are its parts. Whether a
given layout keeps the limits is judged by the limit plugins, through `scoring/limits.py`.
"""
