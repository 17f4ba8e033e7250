"""Figures of scored layouts, for notebooks and for the report."""
