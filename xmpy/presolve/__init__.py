"""Presolve and postsolve: one file for each family of reductions, each beside its undo.

A reduction that meets infeasibility or unboundedness changes nothing. The verdict, and its proof,
are left to the simplex.
"""
