"""The parts of the package `forrest_tomlin`."""
