"""Building a `Case` from the user's files and options.

Start with `load_case.py`. It has each file read by a reader plugin (`draft_files.py`, `readers.py`) and gathers what
they return in a `Draft` (`draft/`), an unchecked collection of a case's parts. `assembly/` then makes a checked `Case`
of the draft, and `baseline/` draws a layout if none was given.
"""
