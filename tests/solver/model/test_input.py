"""Models and options: every form that works, and a clear error for the rest."""

import pickle

import numpy as np
import pytest
import scipy.sparse

import xmpy
from tests.support import EXAMPLES, INF, assert_same_model
from xmpy.jit import kernel as jit

A = np.array([[1, 1], [1, 3]])
GOOD = {"c": [3, 2], "A": A, "row_upper": [4, 6], "maximize": True}


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"c": [1, np.nan]}, r"c\[1\] is nan"),
        ({"c": [[1, 2]]}, "one-dimensional"),
        ({"c": ["a", "b"]}, "real numbers"),
        ({"c": [1j, 2]}, "real numbers"),
        ({"c": [1, None]}, "c"),
        ({"A": [[1, INF], [0, 1]]}, r"A\[0, 1\] is inf"),
        ({"A": scipy.sparse.csr_array([[1, 0], [np.nan, 1]])}, r"A\[1, 0\] is nan"),
        ({"A": [[1, 2, 3], [1, 2, 3]]}, "3 columns, but c has 2"),
        ({"A": [[1, 2], [3]]}, "not an array"),
        ({"A": scipy.sparse.csc_array(([1.0], [7], [0, 1, 1]), shape=(2, 2))}, "damaged"),
        ({"row_upper": [1, 2, 3]}, "3 entries, but there are 2 rows"),
        ({"col_lower": INF}, r"col_lower\[0\] is inf"),
        ({"col_upper": [1, np.nan]}, r"col_upper\[1\] is nan"),
        ({"offset": np.nan}, "offset"),
        ({"maximize": "no"}, "maximize"),
        ({"col_names": ["x"]}, "col_names"),
    ],
)
def test_bad_model(change, cause):
    with pytest.raises(xmpy.InputError, match=cause):
        xmpy.LinearProgram(**GOOD | change)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"metod": "dual"}, "did you mean 'method'"),
        ({"method": "duel"}, "did you mean 'dual'"),
        ({"basis": "shur"}, "did you mean 'schur'"),
        ({"basis": "nowhere.py"}, "No such file"),
        ({"time_limit": np.nan}, "at least 0"),
        ({"iteration_limit": 1.5}, "whole number"),
        ({"presolve": "off"}, "true or false"),
        ({"threads": True}, "whole number"),
        ({"method": "dual", "pricing": "partial"}, "primal simplex only"),
        ({"start": xmpy.Basis([0], [0])}, "shape"),
        ({"start_point": [0, 0]}, "active_set"),
        ({"method": "active_set", "start_point": [0]}, "1 entries"),
    ],
)
def test_bad_option(options, cause):
    with pytest.raises(ValueError, match=cause):
        xmpy.solve(xmpy.LinearProgram(**GOOD), **options)


def test_integer_columns_need_relax():
    lp = xmpy.LinearProgram(**GOOD, integer=[False, True])
    with pytest.raises(xmpy.InputError, match=r"'x1'.*relax"):
        xmpy.solve(lp)
    assert xmpy.solve(lp, relax=True).objective == 12


def test_every_form_of_array_works_without_compiling(monkeypatch):
    xmpy.solve(xmpy.LinearProgram(**GOOD))
    monkeypatch.setattr(jit, "compile_function", None)
    frozen = A.astype(float)
    frozen.flags.writeable = False
    doubled = scipy.sparse.coo_array(([1, 1, 1, 1, 2], ([0, 0, 1, 1, 1], [0, 1, 0, 1, 1])))
    forms = [A.tolist(), frozen, np.asfortranarray(A), np.repeat(A, 2, axis=1)[:, ::2], doubled]
    forms += [A.astype(kind) for kind in (np.uint8, np.float16, np.longdouble, object, ">f8")]
    for name in "bsr coo csc csr dia dok lil".split():
        forms += [getattr(scipy.sparse, f"{name}_{kind}")(A) for kind in ("array", "matrix")]
    for form in forms:
        lp = xmpy.LinearProgram(**GOOD | {"A": form})
        assert np.array_equal(lp.A.toarray(), A) and xmpy.solve(lp).objective == 12
    assert doubled.nnz == 5


def test_a_model_shares_nothing_and_cannot_be_changed():
    c, upper = np.array([3.0, 2.0]), np.array([4.0, 1e30])
    lp = xmpy.LinearProgram(**GOOD | {"c": c, "row_upper": upper})
    c[0] = 0
    assert lp.c[0] == 3 and upper[1] == 1e30 and lp.row_upper[1] == INF
    for array in lp.c, lp.A.indices:
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 9


def test_everything_pickles():
    lp = xmpy.read(EXAMPLES / "production.lp")
    result = xmpy.solve(lp, timing=True)
    options = xmpy.Options(method="primal", start=result.basis)
    lp_2, result_2, options_2 = pickle.loads(pickle.dumps((lp, result, options)))
    assert_same_model(lp, lp_2)
    assert (options_2, result_2.report, result_2.basis) == (options, result.report, result.basis)
    assert xmpy.solve(lp_2, options_2).iterations == 0


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_config_as_people_save_it(tmp_path, encoding):
    file = tmp_path / "x.toml"
    file.write_bytes('\r\nmethod\t= "primal"\r\ntime-limit = 5\r\nbasis = "my.py"'.encode(encoding))
    expected = xmpy.Options(method="primal", time_limit=5, basis=tmp_path / "my.py")
    assert xmpy.Options.from_toml(file) == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [("\ntime_limit = 1,5", "line 2"), ("presolv = true", "'presolve'"), ("version = 2", "newer")],
)
def test_bad_config(tmp_path, text, cause):
    (tmp_path / "x.toml").write_text(text)
    with pytest.raises(xmpy.InputError, match=f"x.toml: .*{cause}"):
        xmpy.Options.from_toml(tmp_path / "x.toml")


@pytest.mark.parametrize("A", [scipy.sparse.csr_array((1, 2**61)), np.zeros((2**40, 0))])
def test_an_absurd_shape_is_refused(A):
    with pytest.raises(xmpy.InputError, match="too large"):
        xmpy.LinearProgram([], A)
