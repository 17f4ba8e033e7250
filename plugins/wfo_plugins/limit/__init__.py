"""The limits on a layout. Each module has one limit's exact test, and the words for a breach of it.

These are set by the case's own options, such as `--min-spacing`, and need no `--limit`. Start with `move.py`, which is
short and shows most of what a limit can have. `distances.py` holds what they share.
"""
