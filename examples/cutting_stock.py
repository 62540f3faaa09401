"""Cutting stock by column generation (Gilmore and Gomory): each round adds one cutting pattern."""

import numpy as np

import xmpy

ROLL = 100
WIDTHS, DEMAND = np.array([45, 36, 31, 14]), np.array([97, 610, 395, 211])


def best_pattern(prices):
    """The most valuable way to cut one roll: a knapsack, by dynamic programming."""
    best = [np.zeros(len(WIDTHS))]
    for room in range(1, ROLL + 1):
        more = [best[room - w] + np.eye(len(WIDTHS))[k] for k, w in enumerate(WIDTHS) if w <= room]
        best.append(max([best[-1], *more], key=lambda pattern: pattern @ prices))
    return best[ROLL]


solver = xmpy.Solver(xmpy.LinearProgram(np.ones(4), np.diag(ROLL // WIDTHS), row_lower=DEMAND))
while True:
    result = solver.solve()
    pattern = best_pattern(result.duals)
    if pattern @ result.duals <= 1 + 1e-9:  # no pattern is worth more than the roll it takes
        break
    print(f"{result.objective:7.2f} rolls; adding the pattern {pattern}")
    solver.add_cols(1, pattern)
print(f"{result.objective:7.2f} rolls are enough, if fractions are allowed")
