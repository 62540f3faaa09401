"""Each reduction with its undo: the postsolved answer is optimal and basic without any clean-up."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import xmpy
from bench.generators import disguised, random_lp, wide
from bench.referee import highs_answer
from tests.support import INF, assert_vertex, check, random_models, seeds
from xmpy.presolve.workspace import REDUCTIONS


def check_undo(lp):
    result = check(lp, method="dual")
    if result.status == "optimal":
        assert len(result.report.notes) == 1, "postsolve needed the simplex's help"
        assert_vertex(lp, result)
        assert xmpy.solve(lp, start=result.basis).iterations == 0
    return result.report.notes[0]


@pytest.mark.parametrize("reduction", REDUCTIONS)
def test_reduction_and_undo(reduction):
    """Models are drawn until this reduction has been made, and undone, on 25 of them."""
    applied = 0
    for seed in range(20_000):
        family = ("twins", "rank-deficient", "sparse", "degenerate")[seed % 4]
        lp = random_lp(seed + 10**5 * REDUCTIONS.index(reduction), family, 14)
        if f"{reduction}:" in xmpy.solve(lp, iteration_limit=0).report.notes[0]:
            assert f"{reduction}:" in check_undo(lp)
            if (applied := applied + 1) == 25:
                return
    pytest.fail(f"only {applied} models had {reduction}")


@settings(max_examples=600)
@given(random_models)
def test_all_reductions_together(lp):
    check_undo(lp)


@settings(max_examples=200)
@given(random_models, seeds, st.sampled_from(["dual", "primal"]))
def test_badly_scaled_models(lp, seed, method):
    check(disguised(lp, seed, 3), highs_answer(lp), method=method)


def test_infeasible_wins_over_an_unbounded_column():
    lp = xmpy.LinearProgram([-1, 0], [[0, 1], [0, 1]], [2, -INF], [INF, 1])
    check(lp, ("infeasible", None))
    check(lp.replace(row_lower=[0, -INF]), ("unbounded", None))


def test_a_long_chain_of_doubletons_is_removed_whole():
    import scipy.sparse

    n = 20_000
    A = scipy.sparse.eye_array(n - 1, n) - scipy.sparse.eye_array(n - 1, n, k=1)
    result = check(xmpy.LinearProgram(np.ones(n), A, 1, 1), ("optimal", n * (n - 1) / 2))
    assert "left 0 rows and 0 columns" in result.report.notes[0]


def test_many_short_columns_over_few_rows():
    assert check(wide(70, 20_000)).status == "optimal"
