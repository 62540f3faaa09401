"""Data structures: vectors, matrices, lines, heaps and rankings."""
