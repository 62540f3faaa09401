"""The contract of basis packages, the four covering routines, the registry and the check."""

from xmpy.basis.conformance import ConformanceError, check_package
from xmpy.basis.contract import REFACTOR, REFUSED, UPDATED

__all__ = ["REFACTOR", "REFUSED", "UPDATED", "ConformanceError", "check_package"]
