"""The Python side of each method: what it calls, in slices, and in which order.

A driver takes `(run, problem, solution)`, fills in the solution, and returns its status. A verdict
that it returns has been checked on that problem.
"""
