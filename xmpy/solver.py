"""The pipeline of a solve: presolve, scale, run the method, postsolve, and prove the answer."""

from functools import partial
from typing import Any

import numpy as np

from xmpy.basis.ledger import CHECK, POSTSOLVE, PRESOLVE, SET_UP, enter_stage
from xmpy.model.errors import InputError
from xmpy.model.options import Options
from xmpy.model.problem import (
    INFEASIBLE,
    INTERRUPTED,
    OPTIMAL,
    RUNNING,
    TROUBLE,
    UNBOUNDED,
    Problem,
    Solution,
    new_problem,
    new_solution,
    problem_of,
)
from xmpy.model.program import LinearProgram
from xmpy.model.proof import is_proven
from xmpy.model.result import Result
from xmpy.presolve.postsolve import postsolve
from xmpy.presolve.reduce import presolve_round, reduced_problem
from xmpy.presolve.workspace import REDUCTIONS, Workspace, new_workspace
from xmpy.run import Run
from xmpy.simplex.extract import extract
from xmpy.simplex.run import advance, conclude, progress
from xmpy.simplex.scaling import find_scales
from xmpy.simplex.start import cold_start, warm_start
from xmpy.simplex.state import Simplex, new_simplex

# All that a simplex solve may call. It is loaded first, so that no solve stops midway to compile.
SIMPLEX_KERNELS = (advance, new_simplex, cold_start, warm_start, conclude, progress, new_problem)
SIMPLEX_KERNELS += (new_solution, enter_stage, find_scales)  # type: ignore[assignment]
PRESOLVE_KERNELS = (presolve_round, new_workspace, reduced_problem, postsolve, is_proven)

_DEFAULTS = Options()


def options_of(options: Options | None, changes: dict[str, Any]) -> Options:
    if options is None:
        return Options(**changes) if changes else _DEFAULTS
    if not isinstance(options, Options):
        raise InputError(f"options must be an xmpy.Options, not {type(options).__name__}")
    return options.replace(**changes)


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


def crossed_bounds(lp: LinearProgram) -> str:
    """Says which bounds alone make the model infeasible, if any do."""
    row_lower, row_upper, col_lower, col_upper = lp._bounds()
    for kind, lower, upper in ("column", col_lower, col_upper), ("row", row_lower, row_upper):
        if (crossed := lower > upper).any():
            k = int(crossed.argmax())
            name = (lp.row_names if kind == "row" else lp.col_names)[k]
            return f"{kind} {name!r} has lower bound {lower[k]} above upper bound {upper[k]}"
    return ""


def finish_simplex(run: Run, s: Simplex, problem: Problem, solution: Solution) -> int:
    """Iterate until an answer is proven, or a limit is reached."""

    def standing() -> tuple[float, float]:
        objective, infeasibility = progress(s)
        return run.sense * problem.sense * (objective + problem.offset), infeasibility

    def observed(seconds: float) -> int:
        before, status = run.ledger.iterations, advance(s, 0.0)
        if run.observer and run.ledger.iterations > before:
            extract(s, solution, RUNNING)
            run.observer(solution.x.copy(), s.phase, run.ledger.iterations)
        return status

    status, step = RUNNING, observed if run.observer else partial(advance, s)
    while status == RUNNING:
        status = conclude(s, problem, solution, run.repeat(step, standing))
    return status


def _resume(run: Run, problem: Problem, solution: Solution, scaled: bool) -> int:
    """Go on from the solution's basis, as a clean-up."""
    enter_stage(run.ledger, SET_UP)
    s = new_simplex(problem, run.settings, run.ledger, find_scales(problem, scaled))
    warm_start(s, solution.col_status, solution.row_status)
    s.cleaning = True
    return finish_simplex(run, s, problem, solution)


def rescue(run: Run, problem: Problem, solution: Solution, status: int) -> int:
    """After trouble, make one more attempt, with the tolerances in the user's own units."""
    if status != TROUBLE or not run.options.scaling:
        return status
    run.notes.append("the proof failed, so the simplex went on without scaling")
    return _resume(run, problem, solution, False)


def _run_method(run: Run, problem: Problem, solution: Solution) -> int:
    enter_stage(run.ledger, SET_UP)
    s = new_simplex(problem, run.settings, run.ledger, find_scales(problem, run.options.scaling))
    if start := run.options.start:
        warm_start(s, *(np.array(part, np.int8) for part in (start.cols, start.rows)))
    else:
        cold_start(s)
    run.method = ("", "dual", "primal")[s.method]
    return finish_simplex(run, s, problem, solution)


def _presolve(run: Run, problem: Problem) -> Workspace:
    run.need(PRESOLVE_KERNELS)
    enter_stage(run.ledger, PRESOLVE)
    w = new_workspace(problem)

    def one_round(seconds: float) -> int:
        presolve_round(w)
        return OPTIMAL if w.finished else RUNNING

    if run.repeat(one_round) == INTERRUPTED:
        raise KeyboardInterrupt
    return w


def _run_presolved(run: Run, problem: Problem, solution: Solution) -> int:
    w = _presolve(run, problem)
    small = reduced_problem(w)
    found = ", ".join(f"{n} {name}" for name, n in zip(REDUCTIONS, w.tally, strict=True) if n)
    shape = small.matrix
    run.notes.append(f"presolve left {shape.rows} rows and {shape.cols} columns: {found or 'all'}")
    answer = new_solution(small)
    status = _run_method(run, small, answer)
    enter_stage(run.ledger, POSTSOLVE)
    postsolve(w, answer, problem, solution)
    enter_stage(run.ledger, CHECK)
    proven = is_proven(problem, solution, OPTIMAL, run.settings.proof_tolerance)
    if (status == OPTIMAL and proven) or status not in (OPTIMAL, INFEASIBLE, UNBOUNDED, TROUBLE):
        return status
    run.notes.append("the simplex went on from the postsolved basis, to prove its answer")
    return _resume(run, problem, solution, run.options.scaling)


def solve_in(run: Run, lp: LinearProgram) -> Result:
    if message := crossed_bounds(lp):
        return run.result(INFEASIBLE, message=message)
    run.need(SIMPLEX_KERNELS)
    problem, options = problem_of(lp), run.options
    solution = new_solution(problem)
    presolving = options.presolve and options.start is None and run.observer is None
    status = (_run_presolved if presolving else _run_method)(run, problem, solution)
    return run.result(rescue(run, problem, solution, status), solution)


def solve(lp: LinearProgram, options: Options | None = None, **changes: Any) -> Result:
    """Solve a linear program. Any field of `Options` can be given as a keyword.

    >>> lp = LinearProgram([3, 2], [[1, 1], [1, 3]], row_upper=[4, 6], maximize=True)
    >>> solve(lp, method="primal").x
    array([4., 0.])
    """
    options = options_of(options, changes)
    check_model(lp, options)
    return solve_in(Run(options, lp._maximize), lp)
