"""Running kernels as plain Python: for debuggers and coverage, and to spare a wait to compile.

A kernel's twin is its own code, with globals in which each kernel, struct and intrinsic is replaced
by its twin. Only intrinsics are written twice. Arrays of whole numbers all have 64 bits, so that
sums and shifts of their entries behave as they do compiled. Floats are NumPy's, which can be
divided by zero.

Source that is to run in both modes adds or subtracts truth values only to a number, and makes a
64-bit mask from an `np.int64`.
"""

from collections.abc import Callable
from types import FunctionType
from typing import Any, TypeVar

import numpy as np

F = TypeVar("F")

_scopes: dict[int, dict[str, Any]] = {}
# A plain function's address is its place here. Zero stands for none.
_functions: list[Any] = [None]
# Compiled, these give the second argument if either is NaN.
_BUILTINS = {
    "min": lambda left, right: left if left < right else right,
    "max": lambda left, right: left if left > right else right,
}


def twin(plain: Callable[..., Any]) -> Callable[[F], F]:
    """Give an intrinsic its twin."""

    def attach(intrinsic: Any) -> Any:
        intrinsic.make_twin = lambda: plain
        return intrinsic

    return attach


def _constant(value: Any) -> Any:
    if type(value) is tuple:
        return tuple(map(_constant, value))
    return np.float64(value) if type(value) is float else value


def twin_of(function: FunctionType) -> FunctionType:
    """Call this with the compiler's lock held."""
    source = function.__globals__
    new = id(source) not in _scopes
    scope = _scopes.setdefault(id(source), {**source, **_BUILTINS, "__source__": source})
    for name, value in list(source.items()) if new else ():
        scope[name] = value.make_twin() if hasattr(value, "make_twin") else _constant(value)
    code = function.__code__.replace(co_consts=_constant(function.__code__.co_consts))
    return FunctionType(code, scope, closure=function.__closure__)


def address_of(function: Callable[..., Any]) -> int:
    _functions.append(function)
    return len(_functions) - 1


def call_by_address(address: int, *arguments: Any) -> Any:
    return _functions[address](*arguments)
