"""Progress bars on a terminal, and the notice that code is being compiled."""

import contextlib
import functools
import logging
import sys
import threading
from collections.abc import Iterator
from typing import Any

logger = logging.getLogger("xmpy.compile")
_bars: list[Any] = []


@functools.cache
def _bar_class() -> Any:
    """tqdm's own would start a thread, and fix the start method of multiprocessing."""
    from tqdm import tqdm

    return type("Bar", (tqdm,), {"monitor_interval": 0, "_lock": threading.RLock()})


def progress_bar(total: int, description: str, unit: str) -> Any:
    """It shows only if standard error is a terminal, and leaves nothing behind."""
    return _bar_class()(total=total, desc=description, unit=unit, leave=False, disable=None)


@functools.cache
def announce_compiling() -> None:
    """Said once in a process."""
    logger.warning("xmpy: compiling for this machine, once; `xmpy compile` does all of it ahead")


@contextlib.contextmanager
def compiling(functions: int) -> Iterator[None]:
    """Show one bar for so many calls of `note_compiled`, unless one is showing already."""
    announce_compiling()
    if _bars or not (sys.stderr and sys.stderr.isatty()):
        yield
        return
    with progress_bar(functions, "compiling", " functions") as bar:
        _bars.append(bar)
        try:
            yield
        finally:
            _bars.clear()


def note_compiled() -> None:
    for bar in _bars:
        bar.update()
