"""Getting machine code when it is first needed: from the cache, or else from the compiler."""

import contextlib
import gc
import operator
import threading
import time
from collections.abc import Iterable, Iterator
from typing import Any

from numba.core.compiler_lock import global_compiler_lock

from xmpy.jit import assumptions, cache, mode
from xmpy.jit.progress import compiling, note_compiled


class _Clock(threading.local):
    setup_seconds = 0.0


_clock = _Clock()
_is_ready = operator.attrgetter("ready")


def solver_seconds() -> float:
    """A clock that stands still while code is compiled or loaded."""
    return time.perf_counter() - _clock.setup_seconds


@contextlib.contextmanager
def setting_up() -> Iterator[None]:
    """Hold the compiler's lock, and stop `solver_seconds` meanwhile."""
    frozen, collecting = solver_seconds(), gc.isenabled()
    gc.disable()  # the compiler makes millions of objects, and sweeping them costs a tenth more
    try:
        with global_compiler_lock:
            yield
    finally:
        _clock.setup_seconds = time.perf_counter() - frozen
        if collecting:
            gc.enable()


class Loadable:
    """Machine code with a file of its own in the cache: a `Kernel` or a `Bundle`."""

    name: str
    fingerprint: Any
    callees: Any
    _compile: Any
    _dump: Any
    _restore: Any
    _install: Any
    cached = True
    ready = False

    @property
    def on_disk(self) -> bool:
        return self.cached and cache.read(self.name, self.fingerprint) is not None

    def prepare(self) -> None:
        prepare(self)

    def _load(self) -> bool:
        if self.cached and (content := cache.read(self.name, self.fingerprint)):
            self._install(self._restore(content))
            self.ready = True
        return self.ready

    def _build(self) -> None:
        code = self._compile()
        if self.cached:
            cache.write(self.name, self.fingerprint, self._dump(code))
        self._install(code)
        self.ready = True
        note_compiled()


def _count_functions(roots: Iterable[Any]) -> int:
    found, waiting = set[Any](), list(roots)
    while waiting:
        new = set(waiting.pop().callees()) - found
        found |= new
        waiting += new
    return len(found)


def are_ready(codes: Iterable[Any]) -> bool:
    return all(map(_is_ready, codes))


def prepare(*codes: Any) -> None:
    """Load or compile those that are not ready. In plain Python there is nothing to do."""
    if mode.thread.plain or are_ready(codes):
        return
    with setting_up():  # another thread may have held the lock, so `ready` is read again
        assumptions.verify()
        missing = [code for code in dict.fromkeys(codes) if not (code.ready or code._load())]
        if not missing:
            return
        mode.before_compiling()
        ours = any(code.cached for code in missing)
        with (
            compiling(len(missing) + _count_functions(missing))
            if ours
            else contextlib.nullcontext()
        ):
            for code in missing:
                code._build()
