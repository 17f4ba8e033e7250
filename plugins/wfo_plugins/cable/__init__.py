"""Cable models: the length and the route of the cables that join a layout's turbines.

Start with `mst.py`, the simplest. `strings.py` adds a substation and a limit on each cable's load. `network.py` is for
real plants: it holds the rules, and the engine's router in `wfo/scoring/routing/` lays the cables.
"""
