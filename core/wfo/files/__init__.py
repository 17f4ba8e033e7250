"""Reading and writing files, whatever they are about. The readers of each format are plugins, and build on this.

`text.py` decodes a file, and `tables/` and `yaml_files.py` parse one. `evidence.py` weighs what the user says against
what the file states, and `account.py` records what became of each part. `writing.py` saves files all or none.
"""
