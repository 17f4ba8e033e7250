"""Reading and writing files: the one place for encodings, limits, tables and YAML."""
