"""One run, and what starting and ending any run takes."""
