"""`wfo edit`: a local web page on which turbines are moved by hand, while the engine scores every move.

Start with `editor.py`, which answers each of the page's requests; `server.py` only guards and passes them on. A *plan*
(`plan.py`) is a layout as the user has it, with names, types, modes and locks. `edits.py` changes plans, `work.py`
keeps them on disk, and `figures.py` scores them. The page is in `report/templates/editor/`, beside the map.
"""
