"""File formats to read."""
