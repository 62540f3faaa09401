"""A digest of everything that goes into a function's machine code.

That is the bytecode of the function and of all that it calls, the constants and struct layouts that
they use, this folder's source, the versions of Python and Numba, and the processor.
"""

import dis
import functools
import hashlib
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core.registry import cpu_target

from xmpy.jit.struct import StructType

_LOAD_GLOBAL = dis.opmap["LOAD_GLOBAL"]


@functools.cache
def _toolchain() -> str:
    sources = sorted(Path(__file__).parent.glob("*.py"))
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()
    processor = cpu_target.target_context.codegen().magic_tuple()
    versions = sys.version, numba.__version__, llvmlite.__version__, np.__version__
    return repr((digest, processor, versions, bool(numba.config.BOUNDSCHECK)))


@functools.cache
def _describe_type(kind: Any) -> str:
    if isinstance(kind, StructType):
        return kind.layout
    if isinstance(kind, numba.types.BaseTuple):
        return str([_describe_type(part) for part in kind])
    return str(kind)


def _describe_value(value: Any, names: Iterable[str]) -> str:
    """A global as compiled code sees it. Of a module it sees the attributes among `names`."""
    if hasattr(value, "fingerprint"):
        return str(value.fingerprint)
    if hasattr(value, "_struct_type"):
        return _describe_type(value._struct_type)
    if isinstance(value, ModuleType):
        used = [vars(value).get(name) for name in names]
        return str([_describe_value(v, ()) for v in used if not isinstance(v, ModuleType)])
    if isinstance(value, np.ndarray):
        return f"{value.dtype}{value.shape}{value.tobytes().hex()}"
    if isinstance(value, int | float | str | tuple):
        return repr(value)
    return str(getattr(value, "__name__", ""))


def global_names(code: CodeType) -> Iterator[str]:
    """Without those of attributes. `dis` would take longer than all else in a start-up."""
    argument, raw = 0, code.co_code
    for operation, byte in zip(raw[::2], raw[1::2], strict=True):
        argument |= byte
        if operation == _LOAD_GLOBAL:
            yield code.co_names[argument >> 1]
        argument = argument << 8 if operation == dis.EXTENDED_ARG else 0


def _describe_code(code: CodeType, scope: dict[str, Any]) -> Iterator[str]:
    yield f"{code.co_code.hex()}{code.co_names}"
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _describe_code(constant, scope)
        else:
            yield repr(constant)
    for name in global_names(code):
        if name in scope:
            yield _describe_value(scope[name], code.co_names)


def fingerprint(function: FunctionType, signature: Any, settings: object) -> str:
    """A digest of all that the function's machine code depends on."""
    kinds = [_describe_type(kind) for kind in (signature.return_type, *signature.args)]
    parts = [_toolchain(), function.__module__, function.__qualname__, repr(settings), *kinds]
    parts.extend(_describe_code(function.__code__, function.__globals__))
    return hashlib.sha256("\n".join(parts).encode()).hexdigest()[:32]
