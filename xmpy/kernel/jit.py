"""`@jit`, the one decorator of compiled code.

A function's annotations are its one signature. It is compiled when first needed, and cached on
disk if Python calls it. Two rules beyond Numba's own (compiler.py has the reasons):

- No negative indices.
- After a call that may replace an array field, as growing does, read that field again.
"""

import contextlib
import functools
import gc
import inspect
import logging
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any, TypeVar, cast

from numba import types
from numba.core import cgutils, imputils
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher
from numba.core.typing.templates import AbstractTemplate, signature

from xmpy.kernel import cache
from xmpy.kernel.compiler import compile_function
from xmpy.kernel.struct import numba_type

F = TypeVar("F", bound=Callable[..., Any])

logger = logging.getLogger("xmpy.compile")


class _ThreadState(threading.local):
    setup_seconds = 0.0


_thread = _ThreadState()


@contextlib.contextmanager
def setting_up() -> Iterator[None]:
    """Hold the compiler's lock, and stop `solver_seconds` meanwhile."""
    frozen, collecting = solver_seconds(), gc.isenabled()
    gc.disable()  # the compiler makes millions of objects, and sweeping them costs a tenth more
    try:
        with global_compiler_lock:
            yield
    finally:
        _thread.setup_seconds = time.perf_counter() - frozen
        if collecting:
            gc.enable()


@functools.cache
def announce_compiling() -> None:
    """Said once in a process."""
    logger.warning("xmpy: compiling for this machine, once; `xmpy compile` does all of it ahead")


class Kernel:
    """A compiled function, callable from Python and from compiled code."""

    def __init__(self, function: Any, *, reorder: bool = False, cached: bool = True) -> None:
        functools.update_wrapper(self, function)
        self.function, self.reorder, self.cached = function, reorder, cached
        self._call: Callable[..., Any] = self._first_call
        self._entry: Any = None
        self.ready = False

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        try:
            return self._call(*args, **kwargs)
        except SystemError as error:  # as Numba reports a Ctrl-C that came while it boxed a result
            cause: BaseException | None = error
            while isinstance(cause, SystemError):
                cause = cause.__cause__ or cause.__context__
            raise cause if isinstance(cause, KeyboardInterrupt) else error from None

    def _first_call(self, *args: Any, **kwargs: Any) -> Any:
        self.prepare()
        return self._call(*args, **kwargs)

    @functools.cached_property
    def signature(self) -> Any:
        notes = dict(self.function.__annotations__)
        return signature(numba_type(notes.pop("return")), *map(numba_type, notes.values()))

    @functools.cached_property
    def fingerprint(self) -> str:
        return cache.fingerprint(self.function, self.signature, self.reorder)

    @property
    def address(self) -> int:
        """Where the machine code is, for a call through `by_address`."""
        result = self.prepare()
        return int(result.library.get_pointer_to_function(result.fndesc.llvm_func_name))

    def prepare(self) -> Any:
        """Load or compile the entry from Python."""
        if self.ready:
            return self._entry
        with setting_up():
            if not self.ready:  # another thread may have held the lock
                result = self._load_or_compile()
                dispatcher = CPUDispatcher(self.function)
                dispatcher.add_overload(result)
                dispatcher.disable_compile()
                self._entry, self._call, self.ready = result, dispatcher, True
        return self._entry

    @property
    def name(self) -> str:
        return f"{self.function.__module__}.{self.function.__name__}"

    @property
    def on_disk(self) -> bool:
        return cache.file_of(self.name, self.fingerprint).exists()

    def _load_or_compile(self) -> Any:
        result = cache.load(self.name, self.fingerprint) if self.cached else None
        if result is None:
            if self.cached:
                announce_compiling()
            result = compile_function(
                self.function, self.signature, entry=True, reorder=self.reorder
            )
            if self.cached:
                cache.save(self.name, self.fingerprint, result)
        return result

    @functools.cached_property
    def _inner(self) -> Any:
        return compile_function(self.function, self.signature, entry=False, reorder=self.reorder)

    def _emit_call(self, context: Any, builder: Any, call: Any, args: Any) -> Any:
        context.add_linking_libs(self._inner.library.needs)
        return context.call_internal(builder, self._inner.fndesc, call, args)

    @functools.cached_property
    def _numba_type_(self) -> Any:
        """How Numba types a call: arguments are converted to the one signature."""
        parameters = inspect.signature(self.function)
        call = self.signature.replace(pysig=parameters)

        def resolve(template: Any, args: Any, kwargs: Any) -> Any:
            given = parameters.bind(*args, **kwargs).args
            fits = map(template.context.can_convert, given, call.args)
            return call if all(fit is not None for fit in fits) else None

        imputils.lower_builtin(self, types.VarArg(types.Any))(
            lambda *arguments: self._emit_call(*arguments)
        )
        members = {"key": self, "generic": resolve}
        return types.Function(type(self.function.__name__, (AbstractTemplate,), members))


class _AddressCall(Kernel):
    def _emit_call(self, context: Any, builder: Any, call: Any, args: Any) -> Any:
        convention, returns, takes = context.call_conv, call.return_type, call.args[1:]
        target = builder.inttoptr(
            args[0], convention.get_function_type(returns, takes).as_pointer()
        )
        status, result = convention.call_function(builder, target, returns, takes, args[1:])
        with cgutils.if_unlikely(builder, status.is_error):
            convention.return_status_propagate(builder, status)
        return result


def jit(function: F) -> F:
    """Compile a function."""
    return cast(F, Kernel(function))


def jit_reordered(function: F) -> F:
    """`jit`, with leave to reorder sums so that they vectorise. Only for finite numbers."""
    return cast(F, Kernel(function, reorder=True))


def by_address(declaration: F) -> F:
    """Declare a call through a function pointer: the first argument is a `Kernel.address`."""
    return cast(F, _AddressCall(declaration))


def prepare(*kernels: Any) -> None:
    for kernel in kernels:
        kernel.prepare()


def solver_seconds() -> float:
    """A clock that stands still while code is compiled or loaded."""
    return time.perf_counter() - _thread.setup_seconds
