"""`method="auto"`: the dual simplex, unless the barrier is predicted to finish sooner.

The barrier's work is known well from its Cholesky factor, but the simplex's only by trying. So the
simplex starts, and is looked at each time that its work has grown by a quarter. Work is counted,
not timed, in units of about a nanosecond, so the choice is the same on every run.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from xmpy.methods.run import Run
from xmpy.methods.settings import NO_LIMIT
from xmpy.methods.simplex.advance import advance
from xmpy.methods.simplex.conclude import conclude
from xmpy.methods.simplex.driver import finish_simplex, iterate, run_simplex, started_state
from xmpy.methods.simplex.state import Simplex
from xmpy.model.problem import OPTIMAL, PAUSED, RUNNING, Problem, Solution
from xmpy.report.ledger import enter_stage

if TYPE_CHECKING:
    from xmpy.methods.standby import Standby

# With more rows than this, and so many for each column, the model's dual is solved instead.
TALL_ROWS, TALL_RATIO = 1000, 8
# A model that the simplex solves with less work than this never loads the barrier.
FIRST_LOOK = 4e7
# The simplex gets this share of the barrier's predicted work before the two are compared.
TRIAL_SHARE = 0.2
# The simplex is expected to need up to this many more pivots for each row that is still infeasible.
PIVOTS_A_ROW = 4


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


def run_auto(run: Run, problem: Problem, solution: Solution) -> int:
    options, matrix = run.options, problem.matrix
    if options.start or (options.pricing, options.basis) != ("auto", "auto"):  # asks for a simplex
        return run_simplex(run, problem, solution)
    if matrix.rows > max(TALL_ROWS, TALL_RATIO * matrix.cols):
        dualise = run.module("xmpy.methods.dualise")
        return int(dualise.run_dualised(run, problem, solution, _dual_or_barrier))
    return _dual_or_barrier(run, problem, solution)


class _Trial:
    """The dual simplex, up to a limit on its work."""

    def __init__(self, run: Run, problem: Problem, solution: Solution) -> None:
        self.run, self.problem, self.solution = run, problem, solution
        self.s, self.stage = started_state(run, problem), run.ledger.stage

    def go_to(self, work: float, between: Callable[[], None] = lambda: None) -> int:
        def step(seconds: float) -> int:
            between()
            return advance(self.s, seconds)

        self.s.course.work_limit = int(min(work, NO_LIMIT))
        status = iterate(self.run, self.s, self.problem, self.solution, step)
        self.s.course.work_limit = NO_LIMIT
        return status

    def compete(self, barrier: "Standby") -> int:
        """Returns PAUSED if the barrier should take over."""
        s, ledger = self.s, self.run.ledger
        enter_stage(ledger, self.stage)
        if (status := self.go_to(TRIAL_SHARE * barrier.least_work, barrier.watch_cores)) != PAUSED:
            return status
        stage, status = ledger.stage, barrier.search()
        enter_stage(ledger, stage)
        while status in (OPTIMAL, PAUSED):
            before = _standing(s)
            status = self.go_to(
                max(1.25 * s.pivot.work, TRIAL_SHARE * barrier.work), barrier.watch_cores
            )
            remaining = _remaining_work(before, _standing(s))
            if status != PAUSED or (remaining > barrier.work and not s.course.cleaning):
                break
        return status

    def finish(self, status: int) -> int:
        if (status := conclude(self.s, self.problem, self.solution, status)) != RUNNING:
            return status
        return finish_simplex(self.run, self.s, self.problem, self.solution)


def _dual_or_barrier(run: Run, problem: Problem, solution: Solution) -> int:
    trial, run.method = _Trial(run, problem, solution), "dual"
    if (status := trial.go_to(FIRST_LOOK)) != PAUSED:
        return trial.finish(status)
    trial.stage = run.ledger.stage
    with run.module("xmpy.methods.standby").standby(run, trial.s.vertex.model, problem) as barrier:
        if (status := trial.compete(barrier)) == PAUSED:
            run.notes.append("the dual simplex was left for the barrier, predicted to be faster")
            run.method, outcome = "barrier", barrier.run_interior(solution)
    if status != PAUSED:
        return trial.finish(status)
    if isinstance(outcome, int) and run.has_basis:  # a limit, while the barrier was on its thread
        return trial.finish(outcome)
    driver, work = run.module("xmpy.methods.barrier.driver"), barrier.work
    del barrier
    return int(driver.finish(run, outcome, problem, solution, driver.Rest(work, lambda: trial.s)))
