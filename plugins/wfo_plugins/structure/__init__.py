"""Orders of a genetic algorithm's steps."""
