"""Mutations: they move the children's turbines at random, before the repair. Start with `cega.py`."""
