"""Drezner's relaxation method."""
