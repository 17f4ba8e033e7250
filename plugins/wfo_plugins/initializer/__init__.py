"""Sources of first layouts."""
