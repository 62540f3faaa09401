"""The proof check refuses what is no proof."""

import numpy as np
import pytest

import xmpy
from tests.support import INF
from xmpy.model.problem import INFEASIBLE, OPTIMAL, UNBOUNDED, new_solution, problem_of
from xmpy.model.proof import is_proven

BEST = xmpy.LinearProgram([3, 2], [[1, 1], [1, 3]], row_upper=[4, 6], maximize=True)
EMPTY = xmpy.LinearProgram([0, 0], [[1, 1], [1, 1]], [3, -INF], [INF, 2])
OPEN = xmpy.LinearProgram([-1, 0], [[1, -1]], row_upper=1)


@pytest.mark.parametrize(
    ("lp", "status", "fields", "holds"),
    [
        (BEST, OPTIMAL, {"x": [4, 0], "duals": [3, 0]}, True),
        (BEST, OPTIMAL, {"x": [3, 1], "duals": [3, 0]}, False),  # feasible, with a gap
        (BEST, OPTIMAL, {"x": [4.001, -0.0015], "duals": [3, 0]}, False),
        (BEST, OPTIMAL, {"x": [4, 0], "duals": [0, 2]}, False),  # no gap, but not dual feasible
        (BEST, OPTIMAL, {"x": [4, np.nan], "duals": [3, 0]}, False),
        (BEST, OPTIMAL, {"x": [4, 0], "duals": [3, np.nan]}, False),
        (EMPTY, INFEASIBLE, {"duals": [1, -1]}, True),
        (EMPTY, INFEASIBLE, {"duals": [-1, 1]}, False),
        (EMPTY, INFEASIBLE, {"duals": [1, -0.999]}, False),  # a large x gets round it
        (EMPTY, INFEASIBLE, {"duals": [0, 0]}, False),
        (OPEN, UNBOUNDED, {"x": [0, 0], "ray": [1, 1]}, True),
        (OPEN, UNBOUNDED, {"x": [0, 0], "ray": [1, 0.999]}, False),
        (OPEN, UNBOUNDED, {"x": [0, 0], "ray": [0, 1]}, False),
        (OPEN, UNBOUNDED, {"x": [2, 0], "ray": [1, 1]}, False),
    ],
)
def test_proof(lp, status, fields, holds):
    problem = problem_of(lp)
    solution = new_solution(problem)
    for name, values in fields.items():
        getattr(solution, name)[:] = values
    assert is_proven(problem, solution, status, 5e-7) == holds
