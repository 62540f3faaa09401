"""What a call costs: linprog, compiled callers, a warm re-solve, and a batch on two threads."""

import numba
import numpy as np
import scipy.optimize
from quantecon.optimize import linprog_simplex

import xmpy
import xmpy.compiled
from bench.common import mean, named_models, parser_of, show
from bench.generators import dense_packing
from bench.referee import highs_of, timed

MID_SIZED = (
    "25fv47 bnl1 bnl2 czprob degen2 ganges maros nesm scfxm3 sctap3 ship12l stocfor2".split()
)


@numba.njit
def _compiled(c, A, b):
    return sum(
        [
            xmpy.compiled.solve(c[k], A[k], -np.inf, b[k], maximize=True).objective
            for k in range(len(c))
        ]
    )


@numba.njit
def _quantecon(c, A, b):
    return sum([linprog_simplex(c[k], A_ub=A[k], b_ub=b[k]).fun for k in range(len(c))])


def _with(linprog):
    return lambda c, A, b: -sum(linprog(-c[k], A[k], b[k]).fun for k in range(len(c)))


def _pair(label, ours, theirs, shape, count):
    data = [
        np.array(part)
        for part in zip(*(dense_packing(*shape, k) for k in range(count)), strict=True)
    ]
    runs = np.array([[timed(lambda f=f: f(*data)) for f in (ours, theirs)] for _ in range(15)])
    assert np.allclose(runs[:, 0, 1], runs[:, 1, 1]), "the optima differ"
    our_time, their_time = 1e6 * runs[:, :, 0].min(axis=0) / count
    return [f"{label}, {shape[0]} by {shape[1]}", our_time, their_time, our_time / their_time]


def _resolves(lp):
    """Microseconds to halve a basic column's upper bound, or put it back, and solve again."""
    solver, highs = xmpy.Solver(lp), highs_of(lp, solver="simplex")
    first, _ = solver.solve(), highs.run()
    movable = np.flatnonzero(
        (first.basis.cols == 0) & (first.x > np.maximum(lp.col_lower, 0) * 2 + 1e-3)
    )
    times = np.zeros(2)
    for j in np.random.default_rng(0).choice(movable, 60).tolist():
        for upper in first.x[j] / 2, lp.col_upper[j]:
            edit = j, lp.col_lower[j], upper
            ours, result = timed(
                lambda edit=edit: (solver.set_col_bounds(*edit), solver.solve())[1]
            )
            times += ours, timed(lambda edit=edit: (highs.changeColBounds(*edit), highs.run()))[0]
            assert result.status == "infeasible" or np.isclose(
                result.objective, highs.getObjectiveValue()
            )
    return 1e6 * times / 120


def main():
    models = named_models(parser_of(__doc__, "netlib").parse_args().folder, MID_SIZED)
    rows = [
        _pair(
            "linprog beside SciPy's",
            _with(xmpy.linprog),
            _with(scipy.optimize.linprog),
            (10, 20),
            100,
        ),
        _pair("compiled beside QuantEcon", _compiled, _quantecon, (10, 20), 1000),
        _pair("compiled beside QuantEcon", _compiled, _quantecon, (100, 200), 10),
    ]
    show("Dense models", ["call", "xmpy us", "peer us", "ratio"], rows)

    _resolves(models[MID_SIZED[0]])  # loads the code
    rows = [[name, *(t := _resolves(lp)), t[0] / t[1]] for name, lp in models.items()]
    rows.append(["geometric mean", *mean([row[1:] for row in rows]).tolist()])
    show("One bound changed, and solved again", ["model", "xmpy us", "highspy us", "ratio"], rows)

    batch = [*models.values()] * 6
    runs = [
        [timed(lambda t=t: xmpy.solve_many(batch, threads=t))[0] for t in (1, 2)] for _ in range(20)
    ]
    rows = [
        [name, *(t := pick(runs, axis=0)), t[0] / t[1]]
        for name, pick in (("best", np.min), ("median", np.median))
    ]
    show(
        f"solve_many, {len(batch)} models", ["of 20", "one thread s", "two threads s", "gain"], rows
    )


if __name__ == "__main__":
    main()
