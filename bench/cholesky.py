"""Our Cholesky beside the libraries that install without a compiler or the GPL, on A A' + I.

The time is that of one numeric factorisation on one thread, which the barrier pays at each
iteration. Ours includes forming A A'. SuperLU cannot reuse its analysis, so its time includes that.
"""

import numpy as np
import qdldl
import scipy.sparse
import scipy.sparse.linalg

import xmpy
from bench.common import best_time, mean, named_models, parser_of, show
from xmpy.jit.blas import blas_addresses
from xmpy.methods.barrier.cholesky.numeric import go_on_factoring, start_factoring
from xmpy.methods.barrier.driver import analyse_model
from xmpy.methods.barrier.normal import attach_factor
from xmpy.methods.blas_threads import blas_threads
from xmpy.methods.run import Run
from xmpy.model.problem import problem_of

MODELS = "25fv47 d2q06c dfl001 greenbea maros-r7 pilot87 qap8 stocfor3".split()


def _times(lp):
    run = Run(xmpy.Options(), False)
    normal, structure = analyse_model(run, run.scaled(problem_of(lp.replace(row_lower=None))))
    attach_factor(normal, structure, blas_addresses())
    part = normal.sparse
    A = scipy.sparse.csc_array((part.value, part.index, part.start), shape=(part.rows, part.cols))
    product, theta = (A @ A.T).tocsc(), np.ones(part.cols)
    upper = scipy.sparse.triu(product, format="csc")
    library = qdldl.Solver(upper, upper=True)
    symmetric = {
        "permc_spec": "MMD_AT_PLUS_A",
        "diag_pivot_thresh": 0,
        "options": {"SymmetricMode": True},
    }
    calls = (
        lambda: (start_factoring(normal.factor, theta), go_on_factoring(normal.factor, np.inf)),
        lambda: library.update(upper, upper=True),
        lambda: scipy.sparse.linalg.splu(product, **symmetric),
    )
    with blas_threads(1):
        return [best_time(call, 4, 2)[0] for call in calls]


def main():
    rows = []
    for name, lp in named_models(parser_of(__doc__, "netlib").parse_args().folder, MODELS).items():
        ours, *others = _times(lp)
        rows.append([name, 1e3 * ours, *(seconds / ours for seconds in others)])
    rows.append(["geometric mean", *mean([row[1:] for row in rows]).tolist()])
    show("One factorisation", ["model", "xmpy ms", "QDLDL over ours", "SuperLU over ours"], rows)


if __name__ == "__main__":
    main()
