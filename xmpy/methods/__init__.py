"""The methods, a folder each; above them, those that choose among them or race them.

Each folder's driver is its Python side. It takes `(run, problem, solution)`, calls the compiled
loops in slices, fills in the solution, and returns its status. A verdict that it returns has been
checked on that problem, unless the problem is `derived` from the user's.
"""
