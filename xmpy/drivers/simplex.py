"""Driving the primal and dual simplex methods."""

from collections.abc import Callable

import numpy as np

from xmpy.basis.ledger import SET_UP, enter_stage
from xmpy.drivers.run import Run
from xmpy.model.problem import RUNNING, TROUBLE, Problem, Solution, new_problem, new_solution
from xmpy.simplex.extract import extract
from xmpy.simplex.run import advance, conclude, progress
from xmpy.simplex.scaling import find_scales
from xmpy.simplex.settings import DUAL, PRIMAL
from xmpy.simplex.start import cold_start, warm_start
from xmpy.simplex.state import Simplex, new_simplex

# All that a simplex solve may call. It is loaded first, so that no solve stops midway to compile.
KERNELS = (
    *(advance, new_simplex, cold_start, warm_start, conclude, progress),
    *(new_problem, new_solution, enter_stage, find_scales),
)


def new_state(run: Run, problem: Problem, scaled: bool = True) -> Simplex:
    enter_stage(run.ledger, SET_UP)
    scale = find_scales(problem, scaled and run.options.scaling)
    return new_simplex(problem, run.settings, run.ledger, scale)


def started_state(run: Run, problem: Problem) -> Simplex:
    s = new_state(run, problem)
    if start := run.options.start:
        warm_start(s, np.array(start.cols, np.int8), np.array(start.rows, np.int8))
    else:
        cold_start(s)
    return s


def iterate(
    run: Run, s: Simplex, problem: Problem, solution: Solution, step: Callable[[float], int]
) -> int:
    """Repeat `step(seconds)`, which works on `s`, with the log and the observer."""

    def standing() -> tuple[float, float]:
        objective, infeasibility = progress(s)
        return run.sense * problem.sense * (objective + problem.offset), infeasibility

    def observed(seconds: float) -> int:
        before, status = run.ledger.iterations, step(0.0)
        if run.observer and run.ledger.iterations > before:
            extract(s, solution, RUNNING)
            run.observer(solution.x.copy(), s.phase, run.ledger.iterations)
        return status

    return run.repeat(observed if run.observer else step, standing)


def finish_simplex(
    run: Run,
    s: Simplex,
    problem: Problem,
    solution: Solution,
    own_advance: Callable[[float], int] | None = None,
    tidy: Callable[[], None] | None = None,
) -> int:
    """Iterate until an answer is proven, or a limit is reached.

    Another method on the same state passes its own loop, which serves until a clean-up begins, and
    what it has to do before its state can be read.
    """

    def step(seconds: float) -> int:
        return own_advance(seconds) if own_advance and not s.cleaning else advance(s, seconds)

    status = RUNNING
    while status == RUNNING:
        status = iterate(run, s, problem, solution, step)
        if tidy:
            tidy()
        status = conclude(s, problem, solution, status)
    return status


def run_simplex(run: Run, problem: Problem, solution: Solution) -> int:
    s = started_state(run, problem)
    run.method = "primal" if s.method == PRIMAL else "dual"
    return finish_simplex(run, s, problem, solution)


def clean_up(run: Run, problem: Problem, solution: Solution, scaled: bool = True) -> int:
    """Go on from the solution's basis."""
    s = new_state(run, problem, scaled)
    warm_start(s, solution.col_status, solution.row_status)
    s.cleaning, run.has_basis = True, True
    return finish_simplex(run, s, problem, solution)


def rescue(run: Run, problem: Problem, solution: Solution, status: int) -> int:
    """After trouble, go on with the tolerances in the user's own units; then seek other bases.

    On an ill-conditioned model one basis may be unable to show what another shows well.
    """
    if status != TROUBLE or run.method == "relaxation":
        return status
    if run.options.scaling:
        run.notes.append("the proof failed, so the simplex went on without scaling")
        status = clean_up(run, problem, solution, scaled=False)
    for name, method in ("dual", DUAL), ("primal", PRIMAL):
        if status == TROUBLE:
            run.notes.append(f"the proof failed, so the {name} simplex started afresh")
            s = new_state(run, problem)
            cold_start(s)
            s.method, s.cleaning = method, True
            status = finish_simplex(run, s, problem, solution)
    return status
