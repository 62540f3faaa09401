"""Dantzig's rule: the largest violation. That is what the simplex does with no help."""
