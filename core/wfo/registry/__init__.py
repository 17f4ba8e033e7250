"""The hooks, the plugins that serve them, and which of those a run uses.

Start with `hooks.py`, whose docstrings are the contracts. `catalogue.py` finds the plugins, and a `Recipe`
(`recipe.py`) names one for each hook, with its parameters.
"""
