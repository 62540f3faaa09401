"""The limit on the threads of the BLAS."""

import contextlib
import threading
from collections.abc import Iterator
from typing import Any

import scipy.linalg  # noqa: F401  (loads SciPy's BLAS, beside NumPy's)
import threadpoolctl

from xmpy.methods.threads import usable_cores

_controller = threadpoolctl.ThreadpoolController().select(user_api="blas")
_lock = threading.Lock()
_requests: list[int] = []
_original: list[Any] = []


@contextlib.contextmanager
def blas_threads(count: int | None) -> Iterator[None]:
    """The setting is global, so among solves that run at once the smallest request holds."""
    count = min(count or usable_cores(), usable_cores())
    with _lock:
        _requests.append(count)
        limiter = _controller.limit(limits=min(_requests))
        if len(_requests) == 1:
            _original.append(limiter)
    try:
        yield
    finally:
        with _lock:
            _requests.remove(count)
            if _requests:
                _controller.limit(limits=min(_requests))
            else:
                _original.pop().restore_original_limits()
