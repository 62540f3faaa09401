"""Data envelopment analysis of 1,000 units: one linear program each, in a parallel compiled loop.

A unit's efficiency is the least share of its inputs with which some mix of all units could make
its outputs. The data are random.
"""

import numba
import numpy as np

import xmpy.compiled


@numba.njit
def efficiency(inputs, outputs, unit):
    kinds, units = inputs.shape
    A = np.zeros((kinds + len(outputs), units + 1))  # the last column is the share
    A[:kinds, :units], A[:kinds, units], A[kinds:, :units] = inputs, -inputs[:, unit], -outputs
    limit, cost = np.zeros(len(A)), np.zeros(units + 1)
    limit[kinds:], cost[units] = -outputs[:, unit], 1.0
    answer = xmpy.compiled.solve(cost, A, -np.inf, limit)
    return answer.objective if answer.status == xmpy.compiled.OPTIMAL else np.nan


@numba.njit(parallel=True)
def efficiencies(inputs, outputs):
    scores = np.empty(inputs.shape[1])
    for unit in numba.prange(len(scores)):
        scores[unit] = efficiency(inputs, outputs, unit)
    return scores


random = np.random.default_rng(0)
inputs = random.uniform(1, 10, (3, 1000))
outputs = np.sqrt(inputs.sum(axis=0)) * random.uniform(0.3, 1, (2, 1000))
scores = efficiencies(inputs, outputs)
print(f"{np.sum(scores > 1 - 1e-7)} of 1000 units are efficient; the mean is {scores.mean():.3f}")
