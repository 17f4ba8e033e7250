"""The loop that drives a search plugin, with its budget, checkpoint and history."""
