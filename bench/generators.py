"""Seeded random models, for the benchmarks and the tests."""

import numpy as np
import scipy.sparse

import xmpy

INF = np.inf
FAMILIES = ("feasible", "degenerate", "rank-deficient", "sparse", "twins", "anything")


def _bounds(random, centre, tight):
    """Bounds of every kind around `centre`: lower, upper, both, fixed and none."""
    size = len(centre)
    below, above = random.integers(0, 5, (2, size)) * (random.random((2, size)) > tight)
    kind = random.choice(5, size, p=random.dirichlet([3, 2, 2, 1.5, 0.7]))
    lower = np.where(np.isin(kind, (0, 2)), centre - below, np.where(kind == 3, centre, -INF))
    upper = np.where(np.isin(kind, (1, 2)), centre + above, np.where(kind == 3, centre, INF))
    return lower, upper


def _bounding_duals(random, lower, upper, zeros):
    duals = random.integers(-4, 5, len(lower)) * (random.random(len(lower)) > zeros)
    return duals * np.where(duals > 0, lower > -INF, upper < INF)


def random_lp(seed, family="anything", size=12):
    """A small model with whole numbers, so that its verdict is never a matter of tolerance.

    The family "anything" is often infeasible or unbounded; the others are optimal.
    """
    random = np.random.default_rng(seed)
    rows, cols = random.integers(1, size + 1, 2)
    density = 2.2 / min(rows, cols) if family in ("sparse", "twins") else random.uniform(0.1, 0.9)
    A = random.integers(-5, 6, (rows, cols)) * (random.random((rows, cols)) < density)
    for _ in range(3 if family in ("rank-deficient", "twins") else 0):
        for side in A, A.T:
            first, second, target = random.integers(len(side), size=3)
            other = side[second] * (family != "twins")
            side[target] = random.choice([-2, -1, 1, 2]) * side[first] + other
    tight = 0.8 if family == "degenerate" else 0.2
    x = random.integers(-3, 4, cols).astype(float)
    col_bounds, row_bounds = _bounds(random, x, tight), _bounds(random, A @ x, tight)
    y = _bounding_duals(random, *row_bounds, max(tight, 0.4))
    c = A.T @ y + _bounding_duals(random, *col_bounds, max(tight, 0.4))
    if family == "anything":
        c = c + random.integers(-3, 4, cols) * (random.random() < 0.5)
        row_bounds = np.array(row_bounds) + random.integers(-6, 7, rows) * (random.random() < 0.5)
    maximize = bool(random.random() < 0.5)
    offset = float(random.integers(-9, 9))
    return xmpy.LinearProgram(-c if maximize else c, A, *row_bounds, *col_bounds, offset, maximize)


def disguised(lp, seed, decades):
    """The same model with rows and columns permuted, and each scaled by up to 10^decades."""
    random = np.random.default_rng(seed)
    rows, cols = (random.permutation(count) for count in lp.shape)
    r, s = (10 ** random.uniform(-decades, decades, count) for count in lp.shape)
    A = scipy.sparse.diags_array(r) @ lp.A[rows][:, cols] @ scipy.sparse.diags_array(s)
    row_bounds = lp.row_lower[rows] * r, lp.row_upper[rows] * r
    col_bounds = lp.col_lower[cols] / s, lp.col_upper[cols] / s
    return xmpy.LinearProgram(lp.c[cols] * s, A, *row_bounds, *col_bounds, lp.offset, lp.maximize)


def wild(lp, seed):
    """Each coefficient on its own is spread from 1e-6 to 1e6, which no scaling can undo."""
    A = lp.A.copy()
    A.data = np.sign(A.data) * 10 ** np.random.default_rng(seed).uniform(-6, 6, A.nnz)
    return lp.replace(A=A)


def boxed(lp, reach=9):
    """The feasibility problem within finite bounds, as the relaxation method needs it."""
    lower, upper = np.maximum(lp.col_lower, -reach), np.minimum(lp.col_upper, reach)
    return lp.replace(c=np.zeros(lp.shape[1]), offset=0, col_lower=lower, col_upper=upper)


def staircase(periods, products=30, resources=10, seed=0):
    """A production plan: make, stock and overtime in each period, linked only by the stock."""
    random = np.random.default_rng(seed)
    use = random.uniform(0.5, 2, (resources, products)) * (
        random.random((resources, products)) < 0.3
    )
    one, hours = np.eye(products), np.eye(resources)
    own = np.block([[one, -one, np.zeros((products, resources))], [use, 0 * use, -hours]])
    carried = np.zeros_like(own)
    carried[:products, products : 2 * products] = 0.98 * one
    now, before = (scipy.sparse.eye_array(periods, k=k) for k in (0, -1))
    A = scipy.sparse.kron(now, scipy.sparse.csr_array(own), "csc")
    A += scipy.sparse.kron(before, scipy.sparse.csr_array(carried), "csc")
    demand = random.uniform(0, 20, (periods, products))
    capacity = np.outer(np.ones(periods), 10.5 * use.sum(axis=1))
    make = random.uniform(8, 12, (periods, products))
    costs = [make, np.full_like(make, 0.6), random.uniform(4, 8, (periods, resources))]
    lower, upper = np.hstack([demand, capacity - INF]), np.hstack([demand, capacity])
    return xmpy.LinearProgram(np.hstack(costs).ravel(), A, lower.ravel(), upper.ravel())


def wide(rows=70, cols=100_000, seed=0):
    """Very many short columns: a covering model with three entries in each."""
    random = np.random.default_rng(seed)
    places = random.integers(rows, size=3 * cols), np.repeat(np.arange(cols), 3)
    A = scipy.sparse.csc_array((random.integers(1, 4, 3 * cols), places), shape=(rows, cols))
    return xmpy.LinearProgram(random.uniform(1, 9, cols), A, random.uniform(5, 50, rows))


def dense_packing(rows, cols, seed):
    """(c, A, b) of: maximise c @ x with A @ x <= b and x >= 0, all data positive."""
    random = np.random.default_rng(seed)
    return random.random(cols), random.random((rows, cols)), 1 + random.random(rows)


def drezner(rows, cols, feasible, seed):
    """Drezner's problems: x = 1/4 is feasible, unless the last row contradicts the others' sum.

    The gap is his printed formula, which gives his step counts. His text describes a smaller one.
    """
    A = np.random.default_rng([seed, rows, cols]).uniform(-1, 1, (rows, cols))
    b = A.sum(axis=1) / 4
    if not feasible:
        A[-1], b[-1] = -A[:-1].sum(axis=0), -b[:-1].sum() - 0.1 * cols * np.sqrt((rows - 1) / 3)
    return xmpy.LinearProgram(np.zeros(cols), A, row_upper=b, col_upper=1)


def grid_flow(side):
    """A flow of least cost through a cube."""
    random, eye = np.random.default_rng(0), scipy.sparse.eye_array(side)
    path = scipy.sparse.eye_array(side, side - 1) - scipy.sparse.eye_array(side, side - 1, k=-1)
    kron = scipy.sparse.kron
    axes = (path, eye, eye), (eye, path, eye), (eye, eye, path)
    A = scipy.sparse.hstack([kron(kron(a, b), c) for a, b, c in axes])
    supply = A @ random.random(A.shape[1])
    return xmpy.LinearProgram(random.normal(size=A.shape[1]), A, supply, supply, 0, 1)
