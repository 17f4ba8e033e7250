"""The hooks, the plugins that serve them, and which of those a run uses.

A hook is a job that a plugin can do, such as "wake" or "mutation". Start with `hooks.py`, whose docstrings say what a
plugin of each hook must provide. `catalogue.py` finds the plugins, and a `Recipe` (`recipe.py`) names one for each
hook, with its parameters. `recipe_options.py` makes one from a user's options.
"""
