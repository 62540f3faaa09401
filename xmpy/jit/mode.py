"""Whether kernels run compiled or as plain Python, and when the wait for the compiler is spared.

The mode belongs to a thread, and holds for a whole solve: structs of the two modes do not mix.
"""

import contextlib
import threading
import time
from collections.abc import Callable, Iterator
from typing import TypeVar

import numba

T = TypeVar("T")

ALWAYS_PLAIN = bool(numba.config.DISABLE_JIT)
# A process that has spent so long in plain Python compiles from then on.
PLAIN_SECONDS = 3.0


class _Thread(threading.local):
    plain = ALWAYS_PLAIN
    trying = False  # the work under way may yet be dropped, and done again in the other mode
    deadline = 0.0  # of a try in plain Python


class _Dropped(Exception):
    """Ends a try."""


thread = _Thread()
_plain_seconds = 0.0


@contextlib.contextmanager
def running(plain: bool) -> Iterator[None]:
    before, thread.plain = thread.plain, plain
    try:
        yield
    finally:
        thread.plain = before


def before_compiling() -> None:
    if thread.trying:
        raise _Dropped


def check_patience(overdue: bool) -> None:
    """Drop a try in plain Python that has used up its time, or is `overdue` for another reason."""
    if thread.trying and thread.plain and (overdue or time.perf_counter() > thread.deadline):
        raise _Dropped


def commit() -> None:
    """The work under way has had effects, and must not be done again."""
    thread.trying = False


def without_waiting(work: Callable[[], T], small: bool) -> T:
    """Do the work compiled, if its code is at hand. Small work is else tried as plain Python."""
    global _plain_seconds
    if not small or thread.plain or _plain_seconds >= PLAIN_SECONDS:
        return work()
    for plain in False, True:
        began = time.perf_counter()
        thread.plain, thread.trying = plain, True
        thread.deadline = began + PLAIN_SECONDS - _plain_seconds
        try:
            return work()
        except _Dropped:
            pass
        finally:
            thread.plain = thread.trying = False
            _plain_seconds += plain * (time.perf_counter() - began)
    return work()
