"""Other ways in: linprog, a solver that is kept, batches, compiled callers, modelling tools."""
