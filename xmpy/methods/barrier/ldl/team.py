"""Factoring on the caller's thread, with helpers as long as they help. The bits are the same."""

import time
from collections.abc import Callable
from concurrent.futures import Executor, Future

from xmpy.methods.barrier.ldl.factor import Factor
from xmpy.methods.barrier.ldl.numeric import new_desk
from xmpy.methods.barrier.ldl.tasks import (
    FINISHED,
    STALLED,
    Hand,
    cut_tasks,
    new_helper,
    new_leader,
    take_turn,
)
from xmpy.methods.threads import told_to_stop

KERNELS = (take_turn, new_desk, cut_tasks, new_leader, new_helper)

# A helper looks this often whether it should stop, and a stalled thread whether it can go on.
LOOK_SECONDS, NAP_SECONDS = 0.05, 0.001


class Team:
    """Call `start` when the diagonal is set, and then `go_on` until that returns True.

    Helpers run on a `stoppable_pool`, and `free()` says how many may be used at the time.
    """

    def __init__(
        self, factor: Factor, pool: Executor | None = None, free: Callable[[], int] = lambda: 0
    ) -> None:
        self.factor, self.pool, self.free = factor, pool, free
        self.tasks, self.desks = cut_tasks(factor), [new_desk(factor)]
        self.rest = self.next_rest = 0  # of the helpers, in factorisations

    def start(self) -> None:
        self.leader, self.began = new_leader(self.tasks, self.desks[0]), 0.0
        self.helpers: list[Future[None]] = []

    def go_on(self, seconds: float) -> bool:
        while self.pool and not self.rest and len(self.helpers) < self.free():
            self._call_helper(self.pool)
        self.began = self.began or time.perf_counter()
        finished = self._turn(self.leader, seconds)
        for helper in self.helpers:
            if helper.done():
                helper.result()
        if finished:
            self._judge_helpers()
        return finished

    def _turn(self, hand: Hand, seconds: float) -> bool:
        if (end := take_turn(self.factor, hand, seconds)) == STALLED:
            time.sleep(NAP_SECONDS)
        return end == FINISHED

    def _call_helper(self, pool: Executor) -> None:
        if (k := len(self.helpers) + 1) == len(self.desks):
            self.desks.append(new_desk(self.factor))
        self.helpers.append(pool.submit(self._help, new_helper(self.leader, self.desks[k])))

    def _help(self, hand: Hand) -> None:
        while not (told_to_stop() or self._turn(hand, LOOK_SECONDS)):
            pass

    def _judge_helpers(self) -> None:
        """On busy cores, waiting for them may cost more than they save. Then they rest."""
        if not self.helpers:
            self.rest = max(0, self.rest - 1)
        elif self.leader.waited > (1.0 - self.leader.share) * (time.perf_counter() - self.began):
            self.rest, self.next_rest = self.next_rest, 2 * self.next_rest + 1
        else:
            self.next_rest //= 2
