"""Fathi and Murty's feasible direction method."""
