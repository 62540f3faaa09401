"""Objects whose arrays arrive read-only, as joblib and pickle 5 hand them over."""

import pickle

import numpy as np
import pytest

import xmpy
from tests.support import hard_model


def lent(thing, wrap=bytes):
    buffers = []
    text = pickle.dumps(thing, protocol=5, buffer_callback=buffers.append)
    return pickle.loads(text, buffers=map(wrap, buffers))


def test_models_and_starts():
    lp = hard_model(30)
    first = xmpy.solve(lp)
    assert xmpy.solve(lent(lp)).objective == first.objective
    assert xmpy.solve(lent(lp), lent(xmpy.Options(start=first.basis))).iterations == 0
    assert xmpy.solve(lp, start=lent(first).basis).iterations == 0
    parts = lent((lp.c, lp.A, lp.row_lower, lp.row_upper))
    assert xmpy.solve(xmpy.LinearProgram(*parts)).objective == first.objective


@pytest.mark.parametrize("wrap", [bytes, memoryview])
def test_a_solver_is_edited_apart_from_its_original(wrap):
    solver = xmpy.Solver(hard_model(30))
    best = solver.solve().objective
    solver.add_rows(np.ones(60), upper=1000)
    copy = lent(solver, wrap)
    copy.set_costs(range(60), 2 * solver.lp.c)
    assert (copy.solve().objective, solver.solve().objective) == pytest.approx((2 * best, best))
