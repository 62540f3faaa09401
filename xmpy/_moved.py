"""Modules that have moved, under the names by which released pickles know them.

Numba's cache of a user's own package names the last three.
"""

import importlib
import sys
from functools import partial
from types import ModuleType
from typing import Any

MOVED = {
    "xmpy.solver": "xmpy.interfaces.solve",
    "xmpy.interfaces.resolver": "xmpy.interfaces.solver",
    "xmpy.model.report": "xmpy.report.report",
    "xmpy.kernel": "xmpy.jit",
    "xmpy.kernel.struct": "xmpy.jit.struct",
    "xmpy.kernel.matrix": "xmpy.sparse.matrix",
    "xmpy.kernel.vector": "xmpy.sparse.vector",
}


def _look_up(module: str, name: str) -> Any:
    if name.startswith("__"):  # tools that go through all modules must not cause an import
        raise AttributeError(name)
    return getattr(importlib.import_module(module), name)


def install() -> None:
    for old, new in MOVED.items():
        sys.modules[old] = stand_in = ModuleType(old)
        vars(stand_in).update(__getattr__=partial(_look_up, new), __path__=[])
