import contextlib
from unittest import mock

import numpy as np
import scipy.sparse

import xmpy
from xmpy.methods.barrier.plan import Planner


def notes(result):
    return "\n".join(result.report.notes)


def fit(points, features):
    """A fit in the 1-norm: free, dense columns for the coefficients."""
    random, eye = np.random.default_rng(0), scipy.sparse.eye_array(points)
    data = random.normal(size=(points, features)) * (random.random((points, features)) < 0.3)
    A = scipy.sparse.hstack([data, eye, -eye])
    b, free = random.normal(size=points), np.arange(A.shape[1]) < features
    return xmpy.LinearProgram(~free, A, b, b, np.where(free, -np.inf, 0))


@contextlib.contextmanager
def only_form(number):
    search = Planner.search

    def narrowed(planner):
        planner.forms = [sorted(planner.forms, key=lambda form: form.name)[number]]
        return search(planner)

    with mock.patch.object(Planner, "search", narrowed):
        yield
