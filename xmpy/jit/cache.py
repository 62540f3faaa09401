"""The disk cache of machine code. A file is named by its fingerprint, so it is right or never read.

Loading a file runs it. So it must belong to this user or to root, and nobody else may be able to
write it or its folder. All may read it: a cache that root fills serves every user of a container.
"""

import contextlib
import functools
import hashlib
import os
import pickle
import stat
import sys
import tempfile
import warnings
from pathlib import Path
from typing import Any

import platformdirs
from numba.core import serialize
from numba.core.compiler import CompileResult
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys

# Files kept for each function: enough for a few environments and editions side by side.
EDITIONS_KEPT = 6


@functools.cache
def _default_directory() -> Path:
    """The user's cache folder; or, for one who has no home, a folder among the temporary files."""
    with contextlib.suppress(RuntimeError, KeyError, OSError):
        folder = Path(platformdirs.user_cache_dir("xmpy"))
        nearest = next(path for path in (folder, *folder.parents) if path.exists())
        if folder.is_absolute() and (nearest == folder or os.access(nearest, os.W_OK)):
            return folder
    return Path(tempfile.gettempdir(), f"xmpy-{getattr(os, 'geteuid', str)()}")


def directory() -> Path:
    """Where the cache lives. It is outside the install, which may be read-only."""
    return Path(os.environ.get("XMPY_CACHE_DIR") or _default_directory())


@functools.cache
def _is_private_group(gid: int, uid: int) -> bool:
    """Many systems give each user a group of the same name, and let it write."""
    import grp
    import pwd

    try:
        group = grp.getgrgid(gid)
        return group.gr_name == pwd.getpwuid(uid).pw_name and not group.gr_mem
    except KeyError:
        return False


def _is_safe(status: os.stat_result) -> bool:
    if sys.platform == "win32":  # its modes say nothing, and a user's own folders are private
        return True
    if status.st_uid not in (0, os.geteuid()) or status.st_mode & stat.S_IWOTH:
        return False
    return not status.st_mode & stat.S_IWGRP or _is_private_group(status.st_gid, status.st_uid)


@functools.cache
def _warn(folder: Path, trouble: str) -> None:
    warnings.warn(
        f"cannot keep compiled code in {folder} ({trouble}), so every run may compile again: "
        "set XMPY_CACHE_DIR to a folder that you alone can write",
        stacklevel=1,
    )


def read(name: str, key: str) -> bytes | None:
    """The file's content, if it is there, whole and safe."""
    path = directory() / f"{name}-{key}.code"
    try:
        with open(path, "rb") as file:
            if not (_is_safe(os.fstat(file.fileno())) and _is_safe(path.parent.stat())):
                _warn(path.parent, "other users could have written it")
                return None
            content = file.read()
    except OSError:
        return None
    with contextlib.suppress(OSError):
        os.utime(path)
    return content[32:] if hashlib.sha256(content[32:]).digest() == content[:32] else None


def why_not_writable() -> str:
    """Makes the folder if need be. The answer is empty if code can be kept there."""
    folder = directory()
    try:
        folder.mkdir(parents=True, exist_ok=True, mode=0o755)
        if not _is_safe(folder.stat()):
            return "other users could have written it"
    except OSError as error:
        return str(error.strerror)
    return "" if os.access(folder, os.W_OK) else "Permission denied"


def write(name: str, key: str, content: bytes) -> None:
    """The rename makes this safe for several processes at once."""
    folder = directory()
    if trouble := why_not_writable():
        return _warn(folder, trouble)
    try:
        with tempfile.NamedTemporaryFile(dir=folder, suffix=".part", delete=False) as file:
            try:
                file.write(hashlib.sha256(content).digest() + content)
                file.close()
                os.chmod(file.name, 0o644)
                os.replace(file.name, folder / f"{name}-{key}.code")
            finally:
                Path(file.name).unlink(missing_ok=True)
    except OSError as error:
        return _warn(folder, str(error.strerror))
    with contextlib.suppress(OSError):  # another process may be tidying too
        editions = sorted(folder.glob(f"{name}-*.code"), key=os.path.getmtime)
        for path in editions[:-EDITIONS_KEPT]:
            path.unlink()
    return None


def _context() -> Any:
    rtsys.initialize(context := cpu_target.target_context)
    return context


def dump_entry(result: Any) -> bytes:
    return bytes(serialize.dumps(result._reduce()))


def restore_entry(content: bytes) -> Any:
    return CompileResult._rebuild(_context(), *pickle.loads(content))


def dump_library(code: Any) -> bytes:
    library, symbols = code
    return pickle.dumps((library.serialize_using_object_code(), symbols))


def restore_library(content: bytes) -> Any:
    library, symbols = pickle.loads(content)
    return _context().codegen().unserialize_library(library), symbols
