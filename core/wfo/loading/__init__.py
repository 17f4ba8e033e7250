"""From files and options to a case."""
