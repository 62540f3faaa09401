"""Benchmarks beside other solvers, and the experiments of the papers. See docs/performance.md."""
