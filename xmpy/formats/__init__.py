"""Model, basis and solution files."""
