"""Ways to choose from a front."""
