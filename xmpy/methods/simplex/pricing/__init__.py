"""Pricing: the contract of a rule, what the simplex keeps for one, and a module for each rule."""
