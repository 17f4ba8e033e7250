"""Named choices of operators."""
