"""Example plugins for wfo."""
