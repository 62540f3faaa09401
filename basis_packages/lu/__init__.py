"""The sparse LU factorisation that every package starts from, one step a file."""
