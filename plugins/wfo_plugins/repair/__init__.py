"""Ways to make layouts feasible."""
