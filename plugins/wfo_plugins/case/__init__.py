"""Built-in cases."""
