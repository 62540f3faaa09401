"""Kelley's cutting planes: maximise over the unit ball, adding one tangent plane a round."""

import numpy as np

import xmpy

c = np.array([1.0, 2.0, 2.0])
solver = xmpy.Solver(xmpy.LinearProgram(c, col_lower=-1, col_upper=1, maximize=True))
pivots = 0
while True:
    result = solver.solve()
    pivots += result.iterations
    length = np.linalg.norm(result.x)
    if length < 1 + 1e-6:
        break
    solver.delete_rows(result.row_activity < 0.9)  # planes that are now far away
    solver.add_rows(result.x / length, upper=1)
print(f"maximum {result.objective:.4f} after {pivots} pivots; the exact one is {np.linalg.norm(c)}")
