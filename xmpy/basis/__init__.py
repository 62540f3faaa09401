"""The contract of basis packages, the four covering routines, and the registry."""

from xmpy.basis.contract import REFACTOR, REFUSED, UPDATED

__all__ = ["REFACTOR", "REFUSED", "UPDATED"]
