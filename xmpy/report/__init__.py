"""Packages side by side: tables and plots."""
