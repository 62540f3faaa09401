"""Driving the primal and dual simplex methods."""

from collections.abc import Callable

import numpy as np

from xmpy.methods.run import Run
from xmpy.methods.settings import PRIMAL
from xmpy.methods.simplex.advance import advance, progress
from xmpy.methods.simplex.conclude import conclude
from xmpy.methods.simplex.extract import extract
from xmpy.methods.simplex.rescue import RESCUES, start_rescue
from xmpy.methods.simplex.start import cold_start, warm_start
from xmpy.methods.simplex.state import Simplex, new_simplex
from xmpy.model.bounds import uncross
from xmpy.model.problem import (
    OPTIMAL,
    RUNNING,
    TROUBLE,
    UNBOUNDED,
    Problem,
    Solution,
    new_problem,
    new_solution,
)
from xmpy.proof.check import check, interior_holds
from xmpy.proof.grades import SHARP
from xmpy.report.ledger import CHECK, enter_stage

# All that a simplex solve may call. It is loaded first, so that no solve stops midway to compile.
KERNELS = (
    *(advance, new_simplex, cold_start, warm_start, conclude, progress),
    *(new_problem, new_solution, uncross),
)


def new_state(run: Run, problem: Problem) -> Simplex:
    return new_simplex(run.scaled(problem), run.settings, run.ledger)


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
            extract(s, solution)
            run.observer(solution.x.copy(), s.course.phase, run.ledger.iterations)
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
        return (
            own_advance(seconds) if own_advance and not s.course.cleaning else advance(s, seconds)
        )

    status = RUNNING
    while status == RUNNING:
        status = iterate(run, s, problem, solution, step)
        if tidy:
            tidy()
        status = conclude(s, problem, solution, status)
    return status


def run_simplex(run: Run, problem: Problem, solution: Solution) -> int:
    s = started_state(run, problem)
    run.method = "primal" if s.course.method == PRIMAL else "dual"
    return finish_simplex(run, s, problem, solution)


def clean_up(run: Run, problem: Problem, solution: Solution) -> int:
    """Go on from the solution's basis."""
    s = new_state(run, problem)
    warm_start(s, solution.col_status, solution.row_status)
    s.course.cleaning, run.has_basis = True, True
    return finish_simplex(run, s, problem, solution)


def carry_over(run: Run, problem: Problem, solution: Solution, status: int, whose: str) -> int:
    """Prove on `problem` what was found on another form of it, from `whose` basis if need be."""
    enter_stage(run.ledger, CHECK)
    if UNBOUNDED < status < TROUBLE:
        check(problem, solution, OPTIMAL, run.tolerances, False)
        return status
    if not run.has_basis:
        return OPTIMAL if interior_holds(problem, solution, run.tolerances) else TROUBLE
    if status == OPTIMAL and check(problem, solution, OPTIMAL, run.tolerances, True) == SHARP:
        return status
    run.notes.append(f"the simplex went on from {whose} basis, to prove its answer")
    return clean_up(run, problem, solution)


def rescue(run: Run, problem: Problem, solution: Solution, status: int) -> int:
    for number, wording in enumerate(RESCUES):
        if status == TROUBLE and run.method != "relaxation":
            run.need((start_rescue,))
            run.notes.append(f"the proof failed, so {wording}")
            s, run.has_basis = (
                start_rescue(problem, run.settings, run.ledger, solution, number),
                True,
            )
            status = finish_simplex(run, s, problem, solution)
    return status
