"""The simplex method in rational arithmetic, in plain Python, from a floating-point basis."""
