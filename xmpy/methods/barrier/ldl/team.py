"""Factoring on one thread or on several, with the same bits.

Threads take tasks, which are runs of panels, in order. A small subtree needs no other task. Above
those, a panel takes the updates that are ready, and waits for the rest.
"""

import concurrent.futures
import threading
from collections.abc import Callable

import numpy as np

from xmpy.jit.arrays import Ints
from xmpy.jit.kernel import jit
from xmpy.methods.barrier.ldl.factor import Factor
from xmpy.methods.barrier.ldl.layout import shape
from xmpy.methods.barrier.ldl.numeric import Desk, factor_panels, new_desk
from xmpy.methods.barrier.ldl.supernodes import BLOCK, FLOP, SCATTER
from xmpy.methods.threads import told_to_stop
from xmpy.sparse.memory import ints

# Handing out a task takes some tens of microseconds, so each has at least this much work.
TASK_WORK = 3e5
# A thread looks this often whether it should stop.
LOOK_SECONDS = 0.05


@jit
def _panel_work(f: Factor, b: int) -> float:
    lay = f.layout
    height, width = shape(lay, b)
    work = height * width * (FLOP * width + SCATTER) + BLOCK
    for u in range(f.met[b], f.met[b + 1]):
        tall = f.leaves.start[f.leaf[u] + 1] - f.entry[u]
        work += SCATTER * tall * (tall * width / height + 4.0)
    for u in range(lay.due[b], lay.due[b + 1]):
        tall, depth = lay.bottom[lay.source[u]] - lay.meet[u], shape(lay, lay.source[u])[1]
        work += tall * (tall * width / height + 1.0) * (2.0 * FLOP * depth + SCATTER)
    return work


@jit
def cut_tasks(f: Factor) -> Ints:
    """Where the tasks begin, and the last one ends."""
    lay = f.layout
    cuts, count, work, reach = ints(lay.panels + 1), 0, 0.0, 0
    for b in range(lay.panels):
        work += _panel_work(f, b)
        height, width = shape(lay, b)
        parent = lay.rows[lay.top[b] + width] if height > width else 0
        reach = max(reach, parent if parent < lay.first[lay.independent] else 0)
        if (work >= TASK_WORK and reach < lay.first[b + 1]) or b + 1 == lay.panels:
            count, work = count + 1, 0.0
            cuts[count] = b + 1
    return cuts[: count + 1]


def _assign(desk: Desk, begin: int, end: int) -> None:
    desk.begin, desk.end, desk.panel, desk.update = begin, end, begin, -1


class Alone:
    """Call `start` when the diagonal is set, and then `go_on` until that returns True."""

    def __init__(self, factor: Factor) -> None:
        self.factor, self.desk, self.panels = factor, new_desk(factor), factor.layout.panels

    def start(self) -> None:
        _assign(self.desk, 0, self.panels)

    def go_on(self, seconds: float) -> bool:
        return factor_panels(self.factor, self.desk, 0, seconds)


class Team:
    """The same, on the threads of a `stoppable_pool`, of which `free()` may be used at the time."""

    def __init__(
        self, factor: Factor, pool: concurrent.futures.Executor, free: Callable[[], int]
    ) -> None:
        self.factor, self.pool, self.cuts = factor, pool, cut_tasks(factor).tolist()
        self.free, self.desks = free, list[Desk]()
        self.progress = threading.Condition()
        self.start()

    def start(self) -> None:
        self.taken = self.ready = 0  # tasks; all before `ready` are done
        self.done = np.zeros(len(self.cuts), bool)
        self.futures: list[concurrent.futures.Future[None]] = []

    def go_on(self, seconds: float) -> bool:
        for k in range(len(self.futures), self.free()):
            if k == len(self.desks):
                self.desks.append(new_desk(self.factor))
            self.futures.append(self.pool.submit(self._work, self.desks[k]))
        ended, running = concurrent.futures.wait(self.futures, seconds, "FIRST_EXCEPTION")
        for future in ended:
            future.result()
        return not running

    def _work(self, desk: Desk) -> None:
        while not told_to_stop():
            with self.progress:
                task, self.taken = self.taken, self.taken + 1
            if task >= len(self.cuts) - 1:
                return
            _assign(desk, self.cuts[task], self.cuts[task + 1])
            self._finish(desk)
            with self.progress:
                self.done[task] = True
                while self.done[self.ready]:
                    self.ready += 1
                self.progress.notify_all()

    def _finish(self, desk: Desk) -> None:
        while not told_to_stop():
            ready = self.ready
            if factor_panels(self.factor, desk, self.cuts[ready], LOOK_SECONDS):
                return
            with self.progress:
                if desk.update >= 0 and self.ready == ready:  # it waits for a panel
                    self.progress.wait(LOOK_SECONDS)
