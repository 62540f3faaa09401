"""xmpy: a sparse linear programming solver with exchangeable basis packages.

>>> import xmpy
>>> lp = xmpy.LinearProgram([3, 2], [[1, 1], [1, 3]], row_upper=[4, 6], maximize=True)
>>> xmpy.solve(lp).objective
12.0
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from xmpy.basis.registry import register_basis
    from xmpy.formats.files import read
    from xmpy.model.basis import Basis, BasisStatus
    from xmpy.model.errors import InputError, InputWarning
    from xmpy.model.options import Options
    from xmpy.model.program import LinearProgram
    from xmpy.model.report import Report
    from xmpy.model.result import Result, Status
    from xmpy.solver import solve

__version__ = "0.1.0"

# Each name is imported when first used, so that `xmpy --help` need not wait for Numba.
_HOMES = {
    "Basis": "model.basis",
    "BasisStatus": "model.basis",
    "InputError": "model.errors",
    "InputWarning": "model.errors",
    "LinearProgram": "model.program",
    "Options": "model.options",
    "Report": "model.report",
    "Result": "model.result",
    "Status": "model.result",
    "read": "formats.files",
    "register_basis": "basis.registry",
    "solve": "solver",
}

__all__ = [
    "Basis",
    "BasisStatus",
    "InputError",
    "InputWarning",
    "LinearProgram",
    "Options",
    "Report",
    "Result",
    "Status",
    "read",
    "register_basis",
    "solve",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'xmpy' has no attribute {name!r}")
    value = globals()[name] = getattr(importlib.import_module(f"xmpy.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return __all__
