"""Threads: workers that can be told to stop, and the limit on those of the BLAS."""

import concurrent.futures
import contextlib
import functools
import importlib
import os
import threading
from collections.abc import Iterator
from typing import Any

import threadpoolctl

from xmpy.kernel.jit import setting_up


class _Worker(threading.local):
    stop: threading.Event | None = None


_worker = _Worker()


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def told_to_stop() -> bool:
    return _worker.stop is not None and _worker.stop.is_set()


@contextlib.contextmanager
def stoppable_pool(workers: int) -> Iterator[concurrent.futures.ThreadPoolExecutor]:
    """On leaving, solves that still run end as interrupted, and every thread is joined."""
    stop = threading.Event()
    pool = concurrent.futures.ThreadPoolExecutor(
        workers, "xmpy", initializer=setattr, initargs=(_worker, "stop", stop)
    )
    try:
        yield pool
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)


@functools.cache
def _controller() -> Any:
    with setting_up():
        importlib.import_module("scipy.linalg")  # loads SciPy's BLAS, beside NumPy's
        return threadpoolctl.ThreadpoolController().select(user_api="blas")


_lock = threading.Lock()
_requests: list[int] = []
_original: list[Any] = []


@contextlib.contextmanager
def blas_threads(count: int | None) -> Iterator[None]:
    """The setting is global, so among solves that run at once the smallest request holds."""
    count = min(count or usable_cores(), usable_cores())
    with _lock:
        _requests.append(count)
        limiter = _controller().limit(limits=min(_requests))
        if len(_requests) == 1:
            _original.append(limiter)
    try:
        yield
    finally:
        with _lock:
            _requests.remove(count)
            if _requests:
                _controller().limit(limits=min(_requests))
            else:
                _original.pop().restore_original_limits()
