"""The barrier method, its sparse factorisation, and the crossover to a basis."""
