"""What every other package uses, with no knowledge of wind farms.

`errors.py` has the exceptions and warnings that users see, and `guard.py` names the plugin when one of its methods
fails. `quantities.py` reads the numbers that users type, and `units.py` lists the units that files may state.
"""
