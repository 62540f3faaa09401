"""The disk cache of machine code.

A file's name holds a digest of everything that went into it: the bytecode of the function and of
all that it calls, the constants and struct layouts that they use, this folder's source, the
versions of Python and Numba, and the processor. So a file is either right or never asked for.
"""

import contextlib
import functools
import hashlib
import os
import pickle
import sys
import tempfile
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import llvmlite
import numba
import numpy as np
import platformdirs
from numba.core.compiler import CompileResult
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys

from xmpy.kernel.struct import StructType

# Files kept for each function: enough for a few environments and editions side by side.
EDITIONS_KEPT = 6


def directory() -> Path:
    """Where the cache lives. It is outside the install, which may be read-only."""
    return Path(os.environ.get("XMPY_CACHE_DIR") or platformdirs.user_cache_dir("xmpy"))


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
        fields = [(name, _describe_type(field)) for name, field in kind.fields.items()]
        return hashlib.sha256(f"{kind}{fields}".encode()).hexdigest()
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


def _describe_code(code: CodeType, scope: dict[str, Any]) -> Iterator[str]:
    yield f"{code.co_code.hex()}{code.co_names}"
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _describe_code(constant, scope)
        else:
            yield repr(constant)
    for name in code.co_names:
        if name in scope:
            yield _describe_value(scope[name], code.co_names)


def fingerprint(function: FunctionType, signature: Any, settings: object) -> str:
    """A digest of all that the function's machine code depends on."""
    kinds = [_describe_type(kind) for kind in (signature.return_type, *signature.args)]
    parts = [_toolchain(), function.__module__, function.__qualname__, repr(settings), *kinds]
    parts.extend(_describe_code(function.__code__, function.__globals__))
    return hashlib.sha256("\n".join(parts).encode()).hexdigest()[:32]


def file_of(name: str, key: str) -> Path:
    return directory() / f"{name}-{key}.code"


def load(name: str, key: str) -> Any:
    """The cached compile result, or None if there is no whole one."""
    path = file_of(name, key)
    try:
        content = path.read_bytes()
    except OSError:
        return None
    if hashlib.sha256(content[32:]).digest() != content[:32]:
        return None
    with contextlib.suppress(OSError):
        os.utime(path)
    context = cpu_target.target_context
    rtsys.initialize(context)
    return CompileResult._rebuild(context, *pickle.loads(content[32:]))


def save(name: str, key: str, result: Any) -> None:
    """Store a compile result. The rename makes it safe for several processes at once."""
    content = numba.core.serialize.dumps(result._reduce())
    folder = directory()
    try:
        folder.mkdir(parents=True, exist_ok=True, mode=0o700)
        with tempfile.NamedTemporaryFile(dir=folder, suffix=".part", delete=False) as file:
            file.write(hashlib.sha256(content).digest() + content)
        os.replace(file.name, file_of(name, key))
    except OSError as error:
        warnings.warn(
            f"cannot keep compiled code in {folder} ({error.strerror}), so every run will "
            "compile again: set XMPY_CACHE_DIR to a writable folder",
            stacklevel=1,
        )
        return
    with contextlib.suppress(OSError):  # another process may be tidying too
        editions = sorted(folder.glob(f"{name}-*.code"), key=os.path.getmtime)
        for path in editions[:-EDITIONS_KEPT]:
            path.unlink()
