"""Annealing for a real plant: positions and the cable network together, under every limit, for any utility."""
