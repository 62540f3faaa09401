"""Bland's rule: of all the eligible variables, take the one with the lowest number.

His proof that it cannot cycle also needs ties in the ratio test broken so. xmpy's ratio test
prefers the largest pivot, and perturbation keeps it from cycling under any rule.

xmpy solve examples/diet.mps --pricing examples/bland.py --trace
xmpy compare examples/production.lp --rules steepest_edge,dantzig,examples/bland.py
"""

from numba import njit


@njit
def choose(state, pricing):
    best, lowest = -1, len(pricing.vertex.position)
    for candidate in range(len(pricing.eligible)):
        variable = pricing.vertex.basic[candidate] if pricing.dual else candidate
        if pricing.eligible[candidate] and variable < lowest:
            best, lowest = candidate, variable
    return best
