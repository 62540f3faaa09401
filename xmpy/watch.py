"""What happens between the slices of a solve: limits, Ctrl-C and the log."""

import sys
from collections.abc import Callable

from xmpy.basis.ledger import STAGES, Ledger
from xmpy.kernel.arrays import INF
from xmpy.kernel.jit import solver_seconds
from xmpy.model.options import Options
from xmpy.model.problem import INTERRUPTED, RUNNING, TIME_LIMIT

SLICE_SECONDS = 0.1
LOG_SECONDS = 1.0


class Watch:
    """Supervises one solve."""

    def __init__(self, options: Options, ledger: Ledger) -> None:
        self.ledger = ledger
        self.began = solver_seconds()
        self.limit = INF if options.time_limit is None else options.time_limit
        self.next_log = LOG_SECONDS if options.log else INF

    def run(self, advance: Callable[[float], int], progress: Callable[[], tuple[float, float]]) -> int:
        """Call `advance(seconds)` until it has a status, or the solve has to stop."""
        try:
            while (elapsed := solver_seconds() - self.began) < self.limit:
                if elapsed >= self.next_log:
                    self._log(elapsed, *progress())
                status = advance(min(SLICE_SECONDS, self.limit - elapsed))
                if status != RUNNING:
                    return status
        except KeyboardInterrupt:
            return INTERRUPTED
        return TIME_LIMIT

    def _log(self, elapsed: float, objective: float, infeasibility: float) -> None:
        if self.next_log == LOG_SECONDS:
            head = f"{'seconds':>8}{'iteration':>11}{'objective':>19}{'infeasibility':>15}  stage"
            print(head, file=sys.stderr)
        self.next_log = elapsed + LOG_SECONDS
        figures = f"{elapsed:8.1f}{self.ledger.iterations:11}{objective:19.10g}{infeasibility:15.3g}"
        print(f"{figures}  {STAGES[self.ledger.stage]}", file=sys.stderr, flush=True)
