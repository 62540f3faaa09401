"""Drezner's Tables 1 to 4, at his sizes and at ten times them, with each verdict checked by HiGHS.

His tolerance of 1e-4 is used. Times are whole calls; at his own sizes they are mostly set-up.
"""

import sys

import numba
import numpy as np

import xmpy
from bench.common import best_time, parser_of, show
from bench.generators import drezner
from bench.referee import highs_of, highs_status

TOLERANCE = 1e-4
SIZES = {
    1: "10x10 10x20 10x50 50x10 50x50 50x100 50x200 100x10 100x50 100x100 "
    "100x200 200x10 200x20 200x100 200x200",
    2: "5x10 10x10 10x100 20x20 20x50 20x100 50x50 50x100 100x100",
    3: "5x5 10x10 10x20 20x10 20x20 20x30 20x100 30x50 30x80 40x20 40x60 40x80 50x50 50x100",
}
SIZES[4] = SIZES[2]
COMMON = xmpy.Options(
    feasibility_tolerance=TOLERANCE, threads=1, presolve=False, iteration_limit=1_000_000
)


@numba.njit(fastmath=True)
def ellipsoid(A, b, limit):
    """Khachian's method with deep cuts on A x <= b within the unit box: (verdict, iterations).

    The verdict is 1 for feasible, 0 for infeasible and -1 at the limit.
    """
    n = A.shape[1]
    rows = np.concatenate((A, np.eye(n), -np.eye(n)))
    sides, norms = np.concatenate((b, np.ones(n), np.zeros(n))), np.sqrt((rows * rows).sum(axis=1))
    x, shape = np.full(n, 0.5), np.eye(n) * (n / 4)
    for iteration in range(limit):
        excess = (np.concatenate((A @ x, x, -x)) - sides) / norms
        worst = excess.argmax()
        if excess[worst] <= TOLERANCE:
            return 1, iteration
        image = shape @ rows[worst]
        width = np.sqrt(rows[worst] @ image)
        depth = excess[worst] * norms[worst] / width
        if depth >= 1:
            return 0, iteration
        step = (1 + n * depth) / (n + 1)
        x -= step / width * image
        cut, stretch = 2 * step / (1 + depth) / width**2, n * n * (1 - depth * depth) / (n * n - 1)
        for i in range(n):
            for j in range(n):
                shape[i, j] = stretch * (shape[i, j] - cut * image[i] * image[j])
    return -1, limit


def _xmpy_run(**options):
    def run(lp):
        seconds, result = best_time(lambda: xmpy.find_feasible(lp, COMMON, **options))
        return {"optimal": 1, "infeasible": 0}.get(result.status, -1), result.iterations, seconds

    return run


def _ellipsoid_run(lp):
    A, b = lp.A.toarray(order="C"), lp.row_upper.copy()
    seconds, (verdict, iterations) = best_time(lambda: ellipsoid(A, b, 20_000))
    return verdict, iterations, seconds


def _table(number, factor, runs):
    """Returns the number of verdicts that differ from HiGHS's."""
    rows, wrong = [], 0
    for size in SIZES[number].split():
        lp = drezner(*(factor * int(k) for k in size.split("x")), feasible=number % 2 == 1, seed=0)
        highs = highs_of(lp, solver="ipm", run_crossover="off")
        highs.run()
        done = [run(lp) for run in runs.values()]
        wrong += sum(v >= 0 and v != (highs_status(highs) == "optimal") for v, _, _ in done)
        cells = [
            cell
            for v, count, seconds in done
            for cell in (f"{count:,}{'*' * (v < 0)}", 1e3 * seconds)
        ]
        rows.append(["{}x{}".format(*lp.shape), *cells, done[-1][2] / done[0][2]])
    kind = "feasible" if number % 2 else "infeasible"
    head = ["size", *(cell for name in runs for cell in (name, "ms")), "last over first"]
    show(f"Table {number}, {kind}, {factor} times his sizes (* at the limit)", head, rows)
    return wrong


def main():
    parser_of(__doc__).parse_args()
    steps = {"single": _xmpy_run(), "compound": _xmpy_run(compound=True)}
    methods = {
        "simplex": _xmpy_run(method="dual"),
        "ellipsoid": _ellipsoid_run,
        "relaxation": _xmpy_run(),
    }
    for run in *steps.values(), *methods.values():
        run(drezner(5, 5, True, 0))  # loads the code
    wrong = sum(_table(n, factor, steps if n < 3 else methods) for factor in (1, 10) for n in SIZES)
    print(f"\n{wrong} verdicts differ from HiGHS's")
    return int(wrong > 0)


if __name__ == "__main__":
    sys.exit(main())
