"""Compiling ahead of time, with a process for each core."""

import importlib
import os
import subprocess
import sys
from typing import Any

from xmpy.basis.binding import kernels_of
from xmpy.basis.registry import find_package, package_names
from xmpy.drivers.threads import usable_cores
from xmpy.kernel import cache
from xmpy.kernel.jit import Kernel, announce_compiling, logger, prepare
from xmpy.model.options import Options

# The functions of a job share compiled parts, so they stay in one process. Longest jobs first.
JOBS = {
    "simplex": ("xmpy.drivers.simplex:KERNELS", "xmpy.drivers.run:KERNELS"),
    "presolve": ("xmpy.drivers.presolve:KERNELS",),
    "barrier": ("xmpy.drivers.barrier:KERNELS",),
    "active_set": ("xmpy.drivers.active_set:KERNELS", "xmpy.drivers.feasible_direction:KERNELS"),
    "relaxation": ("xmpy.drivers.relaxation:KERNELS",),
    "compiled": ("xmpy.interfaces.native:KERNELS",),
    "warm": (
        "xmpy.interfaces.resolver:ALL_KERNELS",
        "xmpy.solver:KERNELS",
        "xmpy.replay:KERNELS",
        "xmpy.formats.mps_scan:KERNELS",
    ),
}


def _kernels(job: str) -> list[Any]:
    """A job is a key of JOBS, or the name of a basis package."""
    if job not in JOBS:
        module = find_package(job).module
        ours = isinstance(getattr(module, "create", None), Kernel)  # others are not cached by xmpy
        return list(kernels_of(job, module).values()) if ours else []
    places = (place.split(":") for place in JOBS[job])
    return [k for module, name in places for k in getattr(importlib.import_module(module), name)]


def jobs_for(options: Options) -> list[str]:
    """What a solve is sure to need."""
    own = {"concurrent": "barrier", "feasible_direction": "active_set"}.get(
        options.method, options.method
    )
    presolves = options.presolve and not options.start and own != "relaxation"
    return ["simplex", *["presolve"] * presolves, *[own] * (own in JOBS), options._package]


def _cache_is_writable() -> bool:
    try:
        cache.directory().mkdir(parents=True, exist_ok=True, mode=0o700)
    except OSError:
        return False
    return os.access(cache.directory(), os.W_OK)


def precompile(jobs: list[str] | None = None, processes: int | None = None) -> int:
    """Compile these jobs, or all, as far as they are not cached. Returns how many were not."""
    missing = [
        j for j in jobs or [*JOBS, *package_names()] if not all(k.on_disk for k in _kernels(j))
    ]
    if not missing:
        return 0
    announce_compiling()
    count = min(processes or usable_cores(), len(missing)) if _cache_is_writable() else 1
    # The first job outweighs the rest, so shares are dealt out to and fro: 0 1 1 0 0 1 ...
    turns = [*range(count), *reversed(range(count))]
    shares = [
        [j for k, j in enumerate(missing) if turns[k % len(turns)] == p] for p in range(count)
    ]
    command = [sys.executable, "-P", "-m", __name__]
    helpers = [
        subprocess.Popen([*command, *share], stderr=subprocess.DEVNULL) for share in shares[1:]
    ]
    try:
        for job in shares[0]:
            prepare(*_kernels(job))
        for helper in helpers:
            helper.wait()
    finally:
        for helper in helpers:
            helper.kill()
            helper.wait()
    for job in missing:  # if a helper failed, its error shows here
        prepare(*_kernels(job))
    return len(missing)


if __name__ == "__main__":
    logger.disabled = True
    for name in sys.argv[1:]:
        prepare(*_kernels(name))
