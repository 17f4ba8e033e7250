"""From files and options to a case.

Start with `load_case.py`. It hands each file to a reader plugin (`readers.py`) and gathers what they return in a
`Draft` (`draft/`). `assembly/` then makes a checked `Case` of that, and `baseline/` draws a layout if none was given.
"""
