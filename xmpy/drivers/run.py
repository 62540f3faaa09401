"""One solve from start to end: its options, its account, and what happens between its slices."""

import contextlib
import functools
import importlib
import sys
from collections.abc import Callable, Iterator
from typing import Any

from xmpy.basis.account import make_report
from xmpy.basis.covering import new_binding
from xmpy.basis.ledger import STAGES, new_ledger, settle_ledger, skip_time
from xmpy.basis.registry import find_package
from xmpy.drivers.interrupts import absorb_interrupt
from xmpy.drivers.threads import told_to_stop
from xmpy.kernel.arrays import INF, Floats
from xmpy.kernel.jit import prepare, setting_up, solver_seconds
from xmpy.model.basis import Basis
from xmpy.model.options import Options
from xmpy.model.problem import (
    INFEASIBLE,
    INTERRUPTED,
    OPTIMAL,
    RUNNING,
    TIME_LIMIT,
    UNBOUNDED,
    Solution,
    solution_arrays,
)
from xmpy.model.result import Accuracy, Exact, Result, Status
from xmpy.simplex.settings import default_settings, settings_of

SLICE_SECONDS = 0.1
LOG_SECONDS = 1.0

KERNELS = (settle_ledger, skip_time, new_ledger, new_binding, default_settings, solution_arrays)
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

Progress = Callable[[], tuple[float, float]]
# Called after each iteration with the point, the phase and the number of iterations so far.
Observer = Callable[[Floats, int, int], None]

_imported: dict[str, Any] = {}


class Run:
    """Compiled loops return every tenth of a second, so limits, Ctrl-C and the log are all here."""

    def __init__(self, options: Options, maximize: bool, absorbs_interrupt: bool = False) -> None:
        self.options, self.package = options, find_package(options._package)
        self.settings = settings_of(options, self.package.binding)
        prepare(*KERNELS)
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
        if not all(kernel.ready for kernel in kernels):
            with self.loading():
                prepare(*kernels)

    def module(self, name: str) -> Any:
        """Import a module that few solves need."""
        if name not in _imported:
            with self.loading():
                _imported[name] = importlib.import_module(name)
        return _imported[name]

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
        if (elapsed := self.elapsed) >= self.limit:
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
            _report=functools.partial(make_report, self.ledger, self.package, self.method, notes),
        )
        if solution is None:
            return result
        x, activity, duals, reduced, ray, col_status, row_status = solution_arrays(solution)
        if self.has_basis:
            result.basis = Basis._unchecked(col_status, row_status)
        if status == INFEASIBLE:
            result.farkas = duals
            return result
        result.objective, result.x, result.row_activity = solution.objective, x, activity
        result.accuracy = Accuracy(solution.primal_error, solution.dual_error, solution.gap)
        if status == UNBOUNDED:
            result.ray = ray
        else:
            result.duals, result.reduced_costs = duals, reduced
        return result
