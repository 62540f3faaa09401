"""The sparse Cholesky factorisation of A Theta A', one step a file."""
