"""Several algorithms and seeds on one case, here or on a cluster."""
