"""The pipeline of a solve: presolve, scale, run the method, postsolve, and prove the answer."""

from typing import Any

import numpy as np

from xmpy.drivers import simplex
from xmpy.drivers.presolve import Driver, run_presolved
from xmpy.drivers.run import Run
from xmpy.model.basis import Basis
from xmpy.model.errors import InputError
from xmpy.model.options import COLD_METHODS, Options
from xmpy.model.problem import INFEASIBLE, INTERRUPTED, Solution, new_solution, problem_of
from xmpy.model.program import LinearProgram
from xmpy.model.result import Result

_DEFAULTS = Options()


def options_of(options: Options | None, changes: dict[str, Any]) -> Options:
    if options is None:
        return Options(**changes) if changes else _DEFAULTS
    if not isinstance(options, Options):
        raise InputError(f"options must be an xmpy.Options, not {type(options).__name__}")
    return options.replace(**changes)


def warm_options(options: Options, lp: LinearProgram, basis: Basis | None) -> Options:
    """Start from an earlier basis, if it fits the model and the method can use one."""
    fits = basis is not None and (len(basis.rows), len(basis.cols)) == lp.shape
    usable = options.start is None and options.method not in COLD_METHODS
    return options.replace(start=basis) if fits and usable else options


def check_model(lp: LinearProgram, options: Options) -> None:
    if not isinstance(lp, LinearProgram):
        raise InputError(f"expected a LinearProgram, not {type(lp).__name__}: see xmpy.read")
    if not options.relax and lp._integer.any():
        first = lp.col_names[int(lp._integer.argmax())]
        raise InputError(
            f"the model has {lp._integer.sum()} integer columns, the first being {first!r}. "
            "xmpy solves only linear programs: set relax (--relax) to solve the relaxation"
        )
    if (start := options.start) and (len(start.rows), len(start.cols)) != lp.shape:
        size = len(start.rows), len(start.cols)
        raise InputError(f"start is a basis for a model of shape {size}, not {lp.shape}")
    if options.start_point is not None and len(options.start_point) != lp.shape[1]:
        raise InputError(f"start_point has {len(options.start_point)} entries, not {lp.shape[1]}")


def crossed_bounds(lp: LinearProgram) -> str:
    """Says which bounds alone make the model infeasible, if any do."""
    row_lower, row_upper, col_lower, col_upper = lp._bounds()
    for kind, lower, upper in ("column", col_lower, col_upper), ("row", row_lower, row_upper):
        if (crossed := lower > upper).any():
            k = int(crossed.argmax())
            name = (lp.row_names if kind == "row" else lp.col_names)[k]
            return f"{kind} {name!r} has lower bound {lower[k]} above upper bound {upper[k]}"
    return ""


def _driver(run: Run) -> Driver:
    name = "simplex" if run.options.method in ("dual", "primal") else run.options.method
    return getattr(run.module(f"xmpy.drivers.{name}"), f"run_{name}")


def _run_pipeline(run: Run, lp: LinearProgram) -> tuple[int, Solution]:
    options, method = run.options, _driver(run)
    run.need(simplex.KERNELS)
    problem = problem_of(lp)
    solution = new_solution(problem)
    starts = options.start is not None or options.start_point is not None
    if options.presolve and not (starts or run.observer or options.method == "relaxation"):
        status = run_presolved(run, problem, solution, method)
    else:
        status = method(run, problem, solution)
    return simplex.rescue(run, problem, solution, status), solution


def solve_in(run: Run, lp: LinearProgram) -> Result:
    if message := crossed_bounds(lp):
        return run.result(INFEASIBLE, message=message)
    try:
        return run.result(*_run_pipeline(run, lp))
    except KeyboardInterrupt:  # it came outside a method's iterations, so there is no iterate
        return run.result(INTERRUPTED)


def solve(lp: LinearProgram, options: Options | None = None, **changes: Any) -> Result:
    """Solve a linear program. Any field of `Options` can be given as a keyword.

    >>> lp = LinearProgram([3, 2], [[1, 1], [1, 3]], row_upper=[4, 6], maximize=True)
    >>> solve(lp, method="primal").x
    array([4., 0.])
    """
    options = options_of(options, changes)
    check_model(lp, options)
    return solve_in(Run(options, lp._maximize), lp)


def find_feasible(lp: LinearProgram, options: Options | None = None, **changes: Any) -> Result:
    """Look for a point that satisfies all rows and bounds, by the relaxation method.

    The objective is ignored, and the status "optimal" means feasible. Bounds must be finite.

    >>> find_feasible(LinearProgram([0, 0], [[1, 1]], row_lower=3, col_upper=1)).status
    <Status.INFEASIBLE: 'infeasible'>
    """
    options = options_of(options, changes)
    check_model(lp, options)
    method = "relaxation" if options.method == "auto" else options.method
    plain = lp.replace(c=np.zeros(lp.shape[1]), offset=0.0) if lp._c.any() or lp._offset else lp
    return solve(plain, options, method=method)
