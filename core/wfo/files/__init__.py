"""General tools for reading and writing files. The readers of each format are plugins, which build on these.

Start with `text.py`, which decodes a file; `tables/` and `yaml_files.py` parse one. `picks.py` parses the options that
follow a `#` in a file's name. `evidence.py` decides between what the user says, what the file states and a guess, and
`account.py` records how each part of a file was used. `writing.py` saves several files so that all change or none does.
"""
