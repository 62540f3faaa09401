from unittest import mock

import numpy as np
import scipy.sparse

import xmpy
from xmpy.methods.barrier import forms


def notes(result):
    return "\n".join(result.report.notes)


def fit(points, features):
    """A fit in the 1-norm: free, dense columns for the coefficients."""
    random, eye = np.random.default_rng(0), scipy.sparse.eye_array(points)
    data = random.normal(size=(points, features)) * (random.random((points, features)) < 0.3)
    A = scipy.sparse.hstack([data, eye, -eye])
    b, free = random.normal(size=points), np.arange(A.shape[1]) < features
    return xmpy.LinearProgram(~free, A, b, b, np.where(free, -np.inf, 0))


def only_form(number):
    name = sorted(forms.FORMS)[number]
    return mock.patch.object(forms, "FORMS", {name: forms.FORMS[name]})
