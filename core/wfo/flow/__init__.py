"""Wind through a farm: the wake kernel, and what feeds it."""
