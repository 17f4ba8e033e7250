"""Running a search: what it works on, and the loop that drives it."""
