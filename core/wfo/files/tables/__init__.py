"""Tables in text files and workbooks, however they were saved.

Start with `read_table.py`. It finds the header (`header.py`), reads the lines above it (`preamble.py`), and sorts the
rows below it (`rows.py`). A `Table` then gives each column as checked numbers in wfo's units.
"""
