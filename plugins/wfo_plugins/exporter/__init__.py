"""File formats to write."""
