"""The pipeline of a solve: presolve, scale, run the method, postsolve, and prove the answer."""

from typing import Any

import numpy as np

from xmpy.drivers import simplex
from xmpy.drivers.presolve import Driver, run_presolved
from xmpy.drivers.run import Run
from xmpy.kernel.arrays import INF
from xmpy.model.basis import Basis
from xmpy.model.bounds import breaks_huge_bound, uncross, with_bounds_below
from xmpy.model.errors import InputError
from xmpy.model.options import COLD_METHODS, PIVOTING_METHODS, Options
from xmpy.model.problem import (
    INFEASIBLE,
    OPTIMAL,
    TROUBLE,
    UNBOUNDED,
    Problem,
    Solution,
    new_solution,
    problem_of,
)
from xmpy.model.program import LinearProgram
from xmpy.model.result import Exact, Result
from xmpy.proof.check import check_tidied
from xmpy.proof.grades import SHARP
from xmpy.simplex.rescue import start_rescue

_DEFAULTS = Options()
HUGE_KERNELS = (with_bounds_below, breaks_huge_bound, check_tidied)
KERNELS = (*HUGE_KERNELS, start_rescue)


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


def crossed_bounds(run: Run, lp: LinearProgram, problem: Problem) -> Result | None:
    """The verdict, if two bounds alone give it. Only an exact solve counts round-off."""
    if (k := uncross(problem, not run.options.exact)) < 0:
        return None
    if k < lp.shape[1]:
        what, lower, upper = f"column {lp.col_names[k]!r}", lp.col_lower[k], lp.col_upper[k]
    else:
        k -= lp.shape[1]
        what, lower, upper = f"row {lp.row_names[k]!r}", lp.row_lower[k], lp.row_upper[k]
    run.exact = Exact() if run.options.exact else None
    return run.result(
        INFEASIBLE, message=f"{what} has lower bound {lower} above upper bound {upper}"
    )


def _driver(run: Run) -> Driver:
    name = "simplex" if run.options.method in ("dual", "primal") else run.options.method
    return getattr(run.module(f"xmpy.drivers.{name}"), f"run_{name}")


def _run_method(run: Run, problem: Problem, solution: Solution) -> int:
    if run.options.presolve and run.may_reshape:
        return run_presolved(run, problem, solution, _driver(run))
    return _driver(run)(run, problem, solution)


def _run_without_huge_bounds(run: Run, problem: Problem, solution: Solution) -> int:
    """Presolve and the barrier would put columns on huge bounds, or midway between them.

    The pivoting methods keep away from such bounds by themselves.
    """
    run.need(HUGE_KERNELS)
    status = _run_method(run, with_bounds_below(problem, problem.huge), solution)
    broken = status == OPTIMAL and breaks_huge_bound(problem, solution)
    if broken or status in (UNBOUNDED, TROUBLE):
        run.notes.append(f"bounds of {problem.huge:g} or more were left out at first, but may bind")
        run.has_basis = True
        status = _run_method(run, with_bounds_below(problem, INF), solution)
    if status != OPTIMAL or not run.has_basis:
        return status
    return simplex.carry_over(run, problem, solution, status, "that")


def settle(run: Run, problem: Problem, solution: Solution, status: int) -> Result:
    """The last steps of every solve: other bases after trouble, and then exact arithmetic."""
    status = simplex.rescue(run, problem, solution, status)
    in_doubt = run.has_basis and (status == TROUBLE or solution.grade != SHARP)
    if (run.options.exact or in_doubt) and not UNBOUNDED < status < TROUBLE:
        status = run.module("xmpy.drivers.exact").run_exact(run, problem, solution, status)
    return run.result(status, solution)


def _run_pipeline(run: Run, lp: LinearProgram) -> Result:
    run.need(simplex.KERNELS)
    problem = problem_of(lp)
    if crossed := crossed_bounds(run, lp, problem):
        return crossed
    solution = new_solution(problem)
    only_pivots = not run.options.presolve and run.options.method in PIVOTING_METHODS
    leaves_out = problem.huge < INF and run.may_reshape and not only_pivots
    drive = _run_without_huge_bounds if leaves_out else _run_method
    return settle(run, problem, solution, drive(run, problem, solution))


def solve_in(run: Run, lp: LinearProgram) -> Result:
    try:
        return _run_pipeline(run, lp)
    except KeyboardInterrupt:  # it came outside a method's iterations, so there is no iterate
        return run.result(run.interrupt())


def solve_as_part(lp: LinearProgram, options: Options) -> Result:
    """`solve` within a larger job, which the first Ctrl-C ends."""
    check_model(lp, options)
    return solve_in(Run(options, lp._maximize), lp)


def solve(lp: LinearProgram, options: Options | None = None, **changes: Any) -> Result:
    """Solve a linear program. Any field of `Options` can be given as a keyword.

    >>> lp = LinearProgram([3, 2], [[1, 1], [1, 3]], row_upper=[4, 6], maximize=True)
    >>> solve(lp, method="primal").x
    array([4., 0.])
    """
    options = options_of(options, changes)
    check_model(lp, options)
    return solve_in(Run(options, lp._maximize, absorbs_interrupt=True), lp)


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
