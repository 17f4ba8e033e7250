"""The power, cable and other figures of layouts."""
