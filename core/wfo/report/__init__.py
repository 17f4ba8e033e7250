"""The report on a result: a single HTML page that works offline.

Start with `page.py`, which fills in templates/page.html with the figures of `charts.py` and `maps.py`. `explorer.py`
prepares the data for the page's interactive map, whose scripts are in templates/ too. `saving.py` stores the page
together with the result.
"""
