"""Giving a user's functions, whose state may be of any type, the fixed signatures of a contract."""

from collections.abc import Mapping
from typing import Any

import numba
from numba.core.registry import cpu_target

from xmpy.jit.bundle import Bundle
from xmpy.jit.kernel import Kernel
from xmpy.jit.mode import ALWAYS_PLAIN
from xmpy.jit.struct import define_struct, numba_type

# For each function of a contract: the annotations of its arguments after the state, and its result.
# The first function has no state to take, and returns it.
Signatures = Mapping[str, tuple[Any, ...]]


def is_compiled(function: Any) -> bool:
    return isinstance(function, Kernel) or numba.extending.is_jitted(function)


def _kernel(name: str, notes: tuple[Any, ...], body: str, scope: dict[str, Any]) -> Kernel:
    """A function of the arguments `a0`, `a1` and so on."""
    names = [f"a{k}" for k in range(len(notes) - 1)]
    exec(f"def {name}({', '.join(names)}): {body}", scope := {"__name__": __name__, **scope})
    scope[name].__annotations__ = dict(zip([*names, "return"], notes, strict=True))
    return Kernel(scope[name])


def _boxed(functions: Mapping[str, Any], signatures: Signatures) -> dict[str, Kernel]:
    """The state travels in a struct of one field, which looks like any other to the caller."""
    maker, state = next(iter(signatures)), numba.types.none
    if maker in functions:
        (typing := cpu_target.typing_context).refresh()
        given = tuple(map(numba_type, signatures[maker][:-1]))
        state = typing.resolve_function_type(numba.typeof(functions[maker]), given, {}).return_type
    Box = define_struct(type(f"Box{id(functions)}", (), {}), {"state": state})
    kernels = {}
    for part, function in functions.items():
        *takes, returns = signatures[part]
        if part == maker:
            notes, body = (*takes, Box), "box = Box(); box.state = function(a0); return box"
        else:
            arguments = ["a0.state" if maker in functions else "None"]
            call = f"function({', '.join(arguments + [f'a{k + 1}' for k in range(len(takes))])})"
            notes, body = (Box, *takes, returns), call if returns is None else f"return {call}"
        kernels[part] = _kernel(part, notes, body, {"function": function, "Box": Box})
    return kernels


def bundle_of(name: str, functions: Mapping[str, Any], signatures: Signatures) -> Bundle:
    """Ours are cached. A user's are wrapped, unless nothing is compiled at all."""
    if ALWAYS_PLAIN or all(isinstance(function, Kernel) for function in functions.values()):
        return Bundle(name, functions)
    return Bundle(name, _boxed(functions, signatures), cached=False)
