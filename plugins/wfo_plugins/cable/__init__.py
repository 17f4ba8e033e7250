"""Cable models."""
