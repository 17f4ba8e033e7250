"""A layout and a front, drawn with matplotlib, for notebooks and for the report's figures."""
