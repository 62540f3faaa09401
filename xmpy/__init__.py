"""xmpy: a sparse linear programming solver with exchangeable basis packages.

>>> import xmpy
>>> lp = xmpy.LinearProgram([3, 2], [[1, 1], [1, 3]], row_upper=[4, 6], maximize=True)
>>> xmpy.solve(lp).objective
12.0
"""

import importlib
from typing import TYPE_CHECKING, Any

from xmpy import _moved

if TYPE_CHECKING:
    from xmpy.basis.registry import register_basis
    from xmpy.formats.basis_file import read_basis, write_basis
    from xmpy.formats.files import read, write
    from xmpy.interfaces.batch import solve_many
    from xmpy.interfaces.conflict import find_conflict
    from xmpy.interfaces.linprog import linprog
    from xmpy.interfaces.solve import find_feasible, solve
    from xmpy.interfaces.solver import Solver
    from xmpy.methods.simplex.pricing.registry import register_pricing
    from xmpy.model.basis import Basis, BasisStatus
    from xmpy.model.errors import InputError, InputWarning
    from xmpy.model.options import Options
    from xmpy.model.program import LinearProgram
    from xmpy.model.result import Ranging, Result, Status
    from xmpy.report.report import Report

__version__ = "0.1.0"
_moved.install()

__all__ = [
    "Basis",
    "BasisStatus",
    "InputError",
    "InputWarning",
    "LinearProgram",
    "Options",
    "Ranging",
    "Report",
    "Result",
    "Solver",
    "Status",
    "find_conflict",
    "find_feasible",
    "linprog",
    "read",
    "read_basis",
    "register_basis",
    "register_pricing",
    "solve",
    "solve_many",
    "write",
    "write_basis",
]

# Each name is imported when first used, so that `xmpy --help` need not wait for Numba.
_MODULES = {
    "basis.registry": "register_basis",
    "formats.basis_file": "read_basis write_basis",
    "formats.files": "read write",
    "interfaces.batch": "solve_many",
    "interfaces.conflict": "find_conflict",
    "interfaces.linprog": "linprog",
    "interfaces.solve": "find_feasible solve",
    "interfaces.solver": "Solver",
    "methods.simplex.pricing.registry": "register_pricing",
    "model.basis": "Basis BasisStatus",
    "model.errors": "InputError InputWarning",
    "model.options": "Options",
    "model.program": "LinearProgram",
    "model.result": "Ranging Result Status",
    "report.report": "Report",
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names.split()}


def __getattr__(name: str) -> Any:
    if name in ("basis", "compiled", "cvxpy", "linopy", "pulp", "pyomo"):
        return importlib.import_module(f"xmpy.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'xmpy' has no attribute {name!r}")
    value = globals()[name] = getattr(importlib.import_module(f"xmpy.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return __all__
