"""The records that describe one design problem. They hold and check data; `loading` builds them from files.

Start with `case.py`. A `Case` has a turbine (`turbine.py`), a wind climate (`wind/`), a site (`site/`) and a baseline
layout. A run's folder stores these records field by field, so a new field needs a default.
"""
