"""One solve from start to end: its options, its account, and what happens between its slices."""

import contextlib
import functools
import importlib
import sys
from collections.abc import Callable, Iterator
from typing import Any

from xmpy.basis.covering import new_binding
from xmpy.basis.registry import find_package
from xmpy.jit.arrays import INF, Floats
from xmpy.jit.loading import prepare, setting_up, solver_seconds
from xmpy.jit.mode import check_patience, thread
from xmpy.methods.interrupts import absorb_interrupt
from xmpy.methods.settings import DUAL, PRIMAL, default_settings, new_rule, settings_of
from xmpy.methods.simplex.pricing.registry import rules_for
from xmpy.methods.threads import told_to_stop
from xmpy.model.basis import Basis
from xmpy.model.options import PRIMAL_METHODS, Options
from xmpy.model.problem import (
    INFEASIBLE,
    INTERRUPTED,
    OPTIMAL,
    RUNNING,
    TIME_LIMIT,
    UNBOUNDED,
    Problem,
    Solution,
    solution_arrays,
)
from xmpy.model.result import Accuracy, Exact, Result, Status
from xmpy.model.scaled import ScaledProblem, scaled_problem
from xmpy.model.scaling import find_scales
from xmpy.report.account import make_report
from xmpy.report.ledger import SET_UP, STAGES, enter_stage, new_ledger, settle_ledger, skip_time

SLICE_SECONDS = 0.1
LOG_SECONDS = 1.0

KERNELS = (
    *(settle_ledger, skip_time, new_ledger, enter_stage, new_binding, new_rule, default_settings),
    *(find_scales, scaled_problem, solution_arrays),
)
STATUSES = tuple(Status)
MESSAGES = (
    "an optimal solution was found and checked",
    "no point satisfies all rows and bounds; farkas is the proof",
    "the objective improves without end along ray",
    "the time limit was reached",
    "the iteration limit was reached",
    "the solve was interrupted",
    "no answer passed the proof check; the model may be badly scaled",
)

Driver = Callable[["Run", Problem, Solution], int]
Progress = Callable[[], tuple[float, float]]
# Called after each iteration with the point, the phase and the number of iterations so far.
Observer = Callable[[Floats, int, int], None]

_imported: dict[str, Any] = {}


class Run:
    """Compiled loops return every tenth of a second, so limits, Ctrl-C and the log are all here."""

    def __init__(self, options: Options, maximize: bool, absorbs_interrupt: bool = False) -> None:
        self.options, self.package = options, find_package(options._package)
        self.rules = dual, primal, clean_up, primal_only = rules_for(options)
        prepare(*KERNELS)
        rules = dual.binding, primal.binding, clean_up.binding
        self.settings = settings_of(options, self.package.binding, rules)
        self.settings.method = PRIMAL if primal_only or options.method in PRIMAL_METHODS else DUAL
        self.plain = thread.plain
        self.ledger = new_ledger(self.package.binding.readings, options.timing)
        self.method, self.sense = options.method, -1.0 if maximize else 1.0
        self.tolerances = options.feasibility_tolerance, options.optimality_tolerance
        self.observer: Observer | None = None
        self.slice, self.interrupted, self.has_basis = SLICE_SECONDS, False, True
        self.absorbs_interrupt = absorbs_interrupt
        self.exact: Exact | None = None
        self.notes: list[str] = []
        self.began = solver_seconds()
        self.limit = INF if options.time_limit is None else options.time_limit
        self.next_log = LOG_SECONDS if options.log else INF

    @contextlib.contextmanager
    def loading(self) -> Iterator[None]:
        """Leave the time of importing or compiling out of the report and the time limit."""
        settle_ledger(self.ledger)
        with setting_up():
            yield
        skip_time(self.ledger)

    def need(self, kernels: tuple[Any, ...]) -> None:
        if not (self.plain or all(kernel.ready for kernel in kernels)):
            with self.loading():
                prepare(*kernels)

    def module(self, name: str) -> Any:
        """Import a module that few solves need."""
        if name not in _imported:
            with self.loading():
                _imported[name] = importlib.import_module(name)
        return _imported[name]

    def scaled(self, problem: Problem) -> ScaledProblem:
        enter_stage(self.ledger, SET_UP)
        scaling = self.options.scaling
        return scaled_problem(problem, find_scales(problem, scaling), scaling)

    @property
    def may_reshape(self) -> bool:
        """Whether the method may be given another form of the model than the user's."""
        options = self.options
        starts = options.start is not None or options.start_point is not None
        return not (starts or self.observer or options.method == "relaxation")

    @property
    def elapsed(self) -> float:
        return solver_seconds() - self.began

    def interrupt(self) -> int:
        """Call this on catching `KeyboardInterrupt`. Returns the status, unless it raises."""
        if not self.absorbs_interrupt:
            raise KeyboardInterrupt from None
        absorb_interrupt()
        self.interrupted = True
        return INTERRUPTED

    def look(self, progress: Progress | None = None) -> int:
        """Write the log if that is due. Returns RUNNING, unless the solve has to stop."""
        if self.interrupted or told_to_stop():
            return INTERRUPTED
        elapsed = self.elapsed
        if self.plain:  # a limit is not reached merely for want of compiling
            check_patience(overdue=elapsed >= self.limit > 0)
        if elapsed >= self.limit:
            return TIME_LIMIT
        if elapsed >= self.next_log and progress:
            self._log(elapsed, *progress())
        return RUNNING

    def repeat(self, advance: Callable[[float], int], progress: Progress | None = None) -> int:
        """Call `advance(seconds)` until it has a status, or the solve has to stop."""
        try:
            while (status := self.look(progress)) == RUNNING:
                if (status := advance(min(self.slice, self.limit - self.elapsed))) != RUNNING:
                    break
        except KeyboardInterrupt:
            return self.interrupt()
        except StopIteration:  # from the observer
            self.interrupted, status = True, INTERRUPTED
        return status

    def until(self, finishes: Callable[[float], bool]) -> int:
        """`repeat` for work that has no verdict: OPTIMAL stands for done."""
        return self.repeat(lambda seconds: OPTIMAL if finishes(seconds) else RUNNING)

    def _log(self, elapsed: float, objective: float, infeasibility: float) -> None:
        if self.next_log == LOG_SECONDS:
            head = f"{'seconds':>8}{'iteration':>11}{'objective':>19}{'infeasibility':>15}  stage"
            print(head, file=sys.stderr)
        self.next_log = elapsed + LOG_SECONDS
        figures = (
            f"{elapsed:8.1f}{self.ledger.iterations:11}{objective:19.10g}{infeasibility:15.3g}"
        )
        print(f"{figures}  {STAGES[self.ledger.stage]}", file=sys.stderr, flush=True)

    def result(self, status: int, solution: Solution | None = None, message: str = "") -> Result:
        """Close the account. The result takes over the solution's arrays."""
        settle_ledger(self.ledger)
        notes = tuple(self.notes)
        result = Result(
            status=STATUSES[status],
            message=message or MESSAGES[status],
            iterations=self.ledger.iterations,
            exact=self.exact,
            _report=functools.partial(
                make_report, self.ledger, self.package, self.method, notes, not self.plain
            ),
        )
        if solution is None:
            return result
        x, activity, duals, reduced, ray, col_status, row_status = solution_arrays(solution)
        if self.has_basis:
            result.basis = Basis._unchecked(col_status, row_status)
        if status == INFEASIBLE:
            result.farkas = duals
            return result
        result.objective, result.x, result.row_activity = float(solution.objective), x, activity
        result.accuracy = Accuracy(
            float(solution.primal_error), float(solution.dual_error), float(solution.gap)
        )
        if status == UNBOUNDED:
            result.ray = ray
        else:
            result.duals, result.reduced_costs = duals, reduced
        return result
