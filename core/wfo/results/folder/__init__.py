"""A run's folder on disk, and the format of its files.

The folder's *record* is run.json, which holds the case, the options and, once there is one, the result. Its
*checkpoint* is the state from which the search can resume.

`folder.py` opens a folder and keeps its checkpoint. `result_files.py` writes and reads the result. Every later release
must be able to open these folders, so tests/formats has a sample of each version of the format.
"""
