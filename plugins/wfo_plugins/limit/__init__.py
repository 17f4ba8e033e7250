"""The limits on a layout. Each module has one limit's exact test, and the words for a breach of it.

`turbulence` is held with `--limit`. The others are set by the case's own options, such as `--min-spacing`, and
`distances.py` holds what they share. Start with `move.py`, which is short and shows most of what a limit can have.
"""
