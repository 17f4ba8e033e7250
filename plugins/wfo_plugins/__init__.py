"""The plugins that come with wfo.

A *hook* is a part of wfo that a plugin can supply, such as the wake model or the search. Each hook has a folder here,
with a module for each variant. `utility/max_power.py` is a short example to start with.
"""
