"""Rules for adding wakes."""
