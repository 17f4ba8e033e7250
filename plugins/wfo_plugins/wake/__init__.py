"""Wake models."""
