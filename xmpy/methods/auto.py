"""`method="auto"`: the dual simplex, unless the barrier is predicted to finish sooner.

The barrier's work is known well from its Cholesky factor, but the simplex's only by trying. So the
simplex starts, and is looked at each time that its work has grown by a quarter. Work is counted,
not timed, in units of about a nanosecond, so the choice is the same on every run.
"""

from functools import partial
from typing import Any

import numpy as np

from xmpy.methods.run import Run
from xmpy.methods.settings import MOST_DENSE, NO_LIMIT
from xmpy.methods.simplex.advance import advance
from xmpy.methods.simplex.conclude import conclude
from xmpy.methods.simplex.driver import finish_simplex, iterate, run_simplex, started_state
from xmpy.methods.simplex.state import Simplex
from xmpy.model.problem import PAUSED, RUNNING, Problem, Solution
from xmpy.model.scaled import ScaledProblem
from xmpy.report.ledger import enter_stage

# With more rows than this, and so many for each column, the model's dual is solved instead.
TALL_ROWS, TALL_RATIO = 1000, 8
# A model that the simplex solves with less work than this never loads the barrier.
FIRST_LOOK = 4e7
# The simplex gets this share of the barrier's predicted work before the two are compared.
TRIAL_SHARE = 0.2
BARRIER_ITERATIONS = 35
# The simplex is expected to need up to this many more pivots for each row that is still infeasible.
PIVOTS_A_ROW = 4


def _barrier_work(model: ScaledProblem, lengths: Any, flops: float = 0, nonzeros: int = 0) -> float:
    """`lengths` are those of the columns that go into A A'."""
    products = float(np.square(lengths).sum())
    passes = 40 * len(model.matrix.value) + 200 * model.total
    return BARRIER_ITERATIONS * (flops / 18 + 20 * nonzeros + 0.7 * products + passes)


def _least_barrier_work(model: ScaledProblem) -> float:
    """Before the ordering: as if there were no fill, and the longest columns were set apart."""
    lengths = np.sort(np.diff(model.matrix.start[: model.cols + 1]))
    return _barrier_work(model, lengths[:-MOST_DENSE].astype(float))


def _standing(s: Simplex) -> tuple[int, int, int]:
    """Work, pivots and infeasible rows. The end of phase 1 counts as half the rows away."""
    infeasible = np.count_nonzero(s.row_pricing.ranking.keys)
    infeasible += s.vertex.model.rows // 2 if s.course.phase == 1 else 0
    return s.pivot.work, s.ledger.iterations, int(infeasible)


def _remaining_work(before: tuple[int, int, int], now: tuple[int, int, int]) -> float:
    """At the recent cost of a pivot. Rows that have been turning feasible fast should go on so."""
    work, pivots, mended = now[0] - before[0], max(1, now[1] - before[1]), before[2] - now[2]
    pivots_a_row = min(PIVOTS_A_ROW, 1.5 * pivots / max(mended, 1))
    return pivots_a_row * now[2] * work / pivots + now[0] / 2


def _try_simplex(run: Run, s: Simplex, problem: Problem, solution: Solution, limit: float) -> int:
    s.course.work_limit = int(min(limit, NO_LIMIT))
    return iterate(run, s, problem, solution, partial(advance, s))


def run_auto(run: Run, problem: Problem, solution: Solution) -> int:
    options, matrix = run.options, problem.matrix
    if options.start or (options.pricing, options.basis) != ("auto", "auto"):  # asks for a simplex
        return run_simplex(run, problem, solution)
    if matrix.rows > max(TALL_ROWS, TALL_RATIO * matrix.cols):
        dualise = run.module("xmpy.methods.dualise")
        return int(dualise.run_dualised(run, problem, solution, _dual_or_barrier))
    return _dual_or_barrier(run, problem, solution)


def _dual_or_barrier(run: Run, problem: Problem, solution: Solution) -> int:
    s, run.method = started_state(run, problem), "dual"
    simplex = partial(_try_simplex, run, s, problem, solution)
    if (status := simplex(FIRST_LOOK)) == PAUSED:
        status = simplex(TRIAL_SHARE * _least_barrier_work(s.vertex.model))
    if status == PAUSED:
        barrier = run.module("xmpy.methods.barrier.driver")
        analysis, predicted, status = _predict(run, s, barrier)
        while status == PAUSED:
            before = _standing(s)
            status = simplex(max(1.25 * s.pivot.work, TRIAL_SHARE * predicted))
            remaining = _remaining_work(before, _standing(s))
            if status == PAUSED and not s.course.cleaning and remaining > predicted:
                run.notes.append(
                    "the dual simplex was left for the barrier, predicted to be faster"
                )
                return int(barrier.run_barrier(run, problem, solution, analysis))
    if (status := conclude(s, problem, solution, status)) != RUNNING:
        return status
    s.course.work_limit = NO_LIMIT
    return finish_simplex(run, s, problem, solution)


def _predict(run: Run, s: Simplex, barrier: Any) -> tuple[Any, float, int]:
    """The barrier's analysis and work, and PAUSED unless the solve has to stop."""
    stage, model = run.ledger.stage, s.vertex.model
    try:
        analysis = barrier.analyse_model(run, model)
    except MemoryError:
        return None, float("inf"), PAUSED
    finally:
        enter_stage(run.ledger, stage)
    if isinstance(analysis, int):
        return None, 0.0, analysis
    normal, structure = analysis
    lengths, dense = np.diff(normal.sparse.start).astype(float), len(normal.dense_cols)
    apart = dense * (structure.nonzeros + model.rows * (dense + 60)) // 20
    return (
        analysis,
        _barrier_work(model, lengths, structure.flops, structure.nonzeros + apart),
        PAUSED,
    )
