"""Gondzio's active set method."""
