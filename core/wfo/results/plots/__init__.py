"""Matplotlib drawings of results, for notebooks and for the report's figures.

`plan.py` draws a layout in its site, `front.py` draws a front, and `style.py` has the colours and sizes of both.
"""
