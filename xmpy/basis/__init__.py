"""The four covering routines, the contract of basis packages, and their conformance check.

>>> from xmpy.basis import Inverse, xbtran
>>> xbtran(Inverse([[2, 1], [0, 4]], [0, 1]), [2, 5])
array([1., 1.])

`help(xmpy.basis.contract)` says what a package is. `xmpy.basis.toolkit` offers our sparse LU to
yours, and `xmpy.basis.testing` has the parts of the check for your own tests.
"""

import importlib
from typing import TYPE_CHECKING, Any

from xmpy.basis.contract import REFACTOR, REFUSED, UPDATED

if TYPE_CHECKING:
    from xmpy.basis.conformance import ConformanceError, check_package
    from xmpy.basis.inverse import Inverse, xbtran, xfact, xftran, xupdat

__all__ = [
    "REFACTOR",
    "REFUSED",
    "UPDATED",
    "ConformanceError",
    "Inverse",
    "check_package",
    "xbtran",
    "xfact",
    "xftran",
    "xupdat",
]


def __getattr__(name: str) -> Any:
    """A solve imports this package too, and needs none of these."""
    if name in ("toolkit", "testing"):
        return importlib.import_module(f"{__name__}.{name}")
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    module = "conformance" if name in ("ConformanceError", "check_package") else "inverse"
    if module == "inverse":
        importlib.import_module(f"{__name__}.overloads")
    value = globals()[name] = getattr(importlib.import_module(f"{__name__}.{module}"), name)
    return value


def __dir__() -> list[str]:
    return __all__
