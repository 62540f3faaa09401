"""The barrier method, its sparse Cholesky factorisation, and the crossover to a basis."""
