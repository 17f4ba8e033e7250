"""The report: one page that needs no network.

Start with `page.py`, which fills in templates/page.html. `explorer.py` prepares the data for the page's interactive
map, whose script is in templates/ too. `saving.py` stores the page together with the result.
"""
