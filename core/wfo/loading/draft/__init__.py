"""The parts of a case as files give them, each still in its own coordinate system.

Start with `draft.py`, which also declares every option that describes a case. Readers return these records.
"""
