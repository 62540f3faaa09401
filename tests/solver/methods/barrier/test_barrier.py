import numpy as np
import pytest
import scipy.sparse
import threadpoolctl
from hypothesis import given, settings
from hypothesis import strategies as st

import xmpy
from tests.support import PACKAGES, assert_vertex, check, hard_model, random_models, seeds
from xmpy.jit import loading
from xmpy.jit.blas import blas_addresses
from xmpy.methods.barrier.cholesky.numeric import go_on_factoring
from xmpy.methods.barrier.driver import analyse_model
from xmpy.methods.barrier.normal import attach_factor, begin_normal, finish_normal, solve_normal
from xmpy.methods.blas_threads import blas_threads
from xmpy.methods.run import Run
from xmpy.model.problem import problem_of


def rescued(result):
    return any("stalled" in note or "failed" in note for note in result.report.notes)


@settings(max_examples=300)
@given(random_models, st.booleans(), st.booleans())
def test_random_models_agree_with_highs(lp, presolve, crossover):
    result = check(lp, method="barrier", presolve=presolve, crossover=crossover)
    if result.status == "optimal" and crossover:
        assert_vertex(lp, result)


@given(random_models, st.integers(1, 3))
def test_the_race_agrees_with_highs(lp, threads):
    notes = check(lp, method="concurrent", threads=threads, presolve=False).report.notes
    assert notes[0].startswith(", ".join(["dual", "barrier", "primal"][:threads]) + " raced")


def test_earlier_compilation_does_not_count_against_a_race(monkeypatch):
    monkeypatch.setattr(loading._clock, "setup_seconds", 1000.0)
    check(hard_model(30), method="concurrent", threads=2, time_limit=100)


@settings(max_examples=40)
@given(seeds, st.sampled_from([1, 7, 60, 450]), st.sampled_from([1, 3, 9]), st.sampled_from([0, 3]))
def test_normal_equations_against_dense_algebra(seed, rows, length, dense):
    random = np.random.default_rng(seed)
    sparse = random.normal(size=(rows, 2 * rows)) * (
        random.random((rows, 2 * rows)) < length / rows
    )
    A = np.hstack([sparse, random.normal(size=(rows, dense))])
    run = Run(xmpy.Options(scaling=False), False)
    normal, structure = analyse_model(run, run.scaled(problem_of(xmpy.LinearProgram(A[0], A))))
    attach_factor(normal, structure, blas_addresses())
    normal.theta[:] = 10 ** random.uniform(-2, 2, len(normal.theta))
    begin_normal(normal)
    assert go_on_factoring(normal.factor, np.inf)
    finish_normal(normal)
    full, right, found = np.hstack([A, np.eye(rows)]), random.normal(size=rows), np.zeros(rows)
    solve_normal(normal, right, found)
    assert np.allclose(full @ (normal.theta * (found @ full)), right, atol=1e-7)
    assert sorted(structure.order) == list(range(rows))


def test_the_ordering_finds_an_arrow_without_fill():
    n = 200
    A = scipy.sparse.vstack([np.ones((1, n)), scipy.sparse.eye_array(n)])
    run = Run(xmpy.Options(), False)
    _, structure = analyse_model(run, run.scaled(problem_of(xmpy.LinearProgram(np.ones(n), A))))
    assert structure.nonzeros == 2 * n + 1


def test_dense_columns_are_handled_apart():
    """A fit in the 1-norm: free, dense columns for the coefficients."""
    random, rows = np.random.default_rng(0), 600
    A = scipy.sparse.hstack(
        [random.normal(size=(rows, 6)), *(k * scipy.sparse.eye_array(rows) for k in (1, -1))]
    )
    b, free = random.normal(size=rows), np.arange(A.shape[1]) < 6
    lp = xmpy.LinearProgram(~free, A, b, b, np.where(free, -np.inf, 0))
    result = check(lp, method="barrier")
    assert "6 dense columns" in result.report.notes[1] and not rescued(result)


@pytest.mark.parametrize("basis", PACKAGES)
def test_crossover_with_each_package(basis):
    lp = hard_model(120)
    lp = lp.replace(c=lp.c > 0.8)  # many optima, so that there is something to push
    result = check(lp, method="barrier", basis=basis)
    stages = result.report.stages
    assert stages["barrier"].iterations < 30 and not rescued(result)
    assert stages["dual push"].iterations + stages["primal push"].iterations > 0
    assert_vertex(lp, result)


def test_without_crossover_the_point_is_interior():
    lp = xmpy.LinearProgram([1, 1], [[1, 1]], row_lower=2)
    result = check(lp, method="barrier", crossover=False, presolve=False)
    assert result.basis is None and result.x == pytest.approx([1, 1])


def test_the_report_says_when_the_simplex_took_over():
    lp = hard_model(60)
    result = check(lp.replace(col_upper=0.01), method="barrier", presolve=False)
    assert result.status == "infeasible" and "dual simplex took over" in result.report.notes[-1]


def test_the_limit_on_blas_threads_is_set_and_taken_back():
    def counts():
        return [
            pool["num_threads"]
            for pool in threadpoolctl.threadpool_info()
            if "scipy" in pool["filepath"]
        ]

    before = counts()
    with blas_threads(1), blas_threads(2):
        assert set(counts()) <= {1}
    assert counts() == before
