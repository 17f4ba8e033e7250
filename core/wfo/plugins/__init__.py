"""Finding plugins, and putting a run together from them."""
