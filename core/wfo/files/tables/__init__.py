"""Reading tables from text files and workbooks, however they were saved.

Start with `read_table.py`. It finds the header (`header.py`), reads the lines above it (`preamble.py`), and separates
the data below it from notes and totals (`rows.py`). A `Table` then gives each column as checked numbers in wfo's units.

Throughout this package, a "place" is a column's index in a row, a "key" is wfo's own name for a column, and a "gap" is
a missing value.
"""
