"""One set of tests for every package."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from basis_packages.double.layout import LARGEST_ORDER
from bench.generators import staircase
from tests.support import PACKAGES, check, hard_model, random_models
from xmpy.basis import check_package
from xmpy.basis.conformance import Trial
from xmpy.basis.registry import find_package

FOUR_CASES = {"case I", "case II", "case III", "case IV"}
REACHED = {
    "double_explicit": FOUR_CASES,
    "schur": FOUR_CASES,
    "double_lu": {"case II", "case IV"},
    "working_basis": {"border", "column exchange", "row exchange", "deletion"},
}
every_package = pytest.mark.parametrize("name", PACKAGES)


@every_package
def test_conformance_with_every_kind_of_update(name):
    counters = check_package(name)
    assert {case for case, count in counters.items() if count > 20} >= REACHED.get(name, set())


@every_package
@settings(max_examples=60)
@given(lp=random_models, method=st.sampled_from(["dual", "primal"]))
def test_random_models_agree_with_highs(name, lp, method):
    check(lp, basis=name, method=method, presolve=False)


@every_package
def test_storage_grows_under_an_interval_that_never_ends(name):
    report = check(hard_model(120), basis=name, method="primal", refactor_interval=10**6).report
    assert report.operations["update"].calls > 30 * report.operations["factor"].calls
    assert name != "double_lu" or report.counters["factorisations of G"] > 0


@every_package
def test_a_large_sparse_model(name):
    result = check(staircase(40), basis=name, presolve=False, refactor_interval=10**6)
    assert result.iterations > 2 * LARGEST_ORDER


def test_all_packages_agree_on_one_sequence():
    results = []
    for name in PACKAGES:
        trial = Trial(find_package(name), 30, 0.2, seed=1)
        for step in range(120):
            trial.exchange(returning=step % 4 == 0)
        results.append(trial.solve_both_ways())
    assert np.allclose(results, results[0], atol=1e-8)


@pytest.mark.parametrize(("order", "density"), [(60, 0.9), (150, 0.03), (150, 0.1)])
def test_the_lu_on_dense_tails_and_singular_bases(order, density):
    trial = Trial(find_package("forrest_tomlin"), order, density, seed=0)
    for _ in range(25):
        trial.factor_any_columns()
        trial.solve_both_ways()
    assert trial.ledger.events.any()
