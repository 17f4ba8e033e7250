"""A run's folder on disk, and the format of its files.

`folder.py` opens a folder and keeps its checkpoint. `result_files.py` writes and reads the result. Every later release
must open what these write, and tests/formats has a sample of each version.
"""
