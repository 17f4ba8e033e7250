"""Benchmarks against peers. Run them from the tests folder: python -m benchmarks.NAME."""
