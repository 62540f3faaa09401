"""From a package's module to the addresses that the covering routines call."""

from typing import Any

import numba
from numba.core.errors import NumbaError

from xmpy.basis.contract import DEFAULT_INTERVAL, FUNCTIONS
from xmpy.basis.covering import Binding, new_binding
from xmpy.kernel.arrays import Floats, Ints
from xmpy.kernel.jit import Kernel, jit, setting_up
from xmpy.kernel.matrix import SparseMatrix
from xmpy.kernel.struct import Opaque, define_struct, numba_type
from xmpy.kernel.vector import SparseVector
from xmpy.model.errors import InputError


@jit
def _measure_nothing(state: Opaque, out: Floats) -> None:
    pass


def _adapt(package: Any) -> dict[str, Any]:
    """Wrap plain `@njit` functions, whose state may be of any type, in the fixed signatures."""
    create, factor, ftran, btran, update = (getattr(package, name) for name in FUNCTIONS)
    measure = getattr(package, "measure", None)
    typing = numba.core.registry.cpu_target.typing_context
    call = typing.resolve_function_type(numba.typeof(create), (numba_type(SparseMatrix),), {})
    Box: Any = define_struct(type(f"Box{id(package)}", (), {}), {"state": call.return_type})

    def boxed_create(matrix: SparseMatrix) -> Box:
        box = Box()
        box.state = create(matrix)
        return box

    def boxed_factor(box: Box, basic: Ints) -> int:
        return factor(box.state, basic)

    def boxed_ftran(box: Box, vector: SparseVector, keep: bool) -> None:
        ftran(box.state, vector, keep)

    def boxed_btran(box: Box, vector: SparseVector, keep: bool) -> None:
        btran(box.state, vector, keep)

    def boxed_update(box: Box, position: int, entering: int, column: SparseVector) -> int:
        return update(box.state, position, entering, column)

    def boxed_measure(box: Box, out: Floats) -> None:
        measure(box.state, out)  # type: ignore[misc]

    boxed: list[Any] = [boxed_create, boxed_factor, boxed_ftran, boxed_btran, boxed_update]
    kernels = {f.__name__.removeprefix("boxed_"): Kernel(f, cached=False) for f in boxed}
    return kernels | ({"measure": Kernel(boxed_measure, cached=False)} if measure else {})


def kernels_of(name: str, package: Any) -> dict[str, Any]:
    """The package's six functions, each with the signature of the contract."""
    present = [*FUNCTIONS, "measure"] if hasattr(package, "measure") else FUNCTIONS
    functions = {part: getattr(package, part, None) for part in present}
    for part, function in functions.items():
        if not (isinstance(function, Kernel) or numba.extending.is_jitted(function)):
            raise InputError(f"basis package {name!r} needs an @njit function named {part}")
    if not all(isinstance(function, Kernel) for function in functions.values()):
        functions = _adapt(package)
    return {"measure": _measure_nothing} | functions


def bind(name: str, package: Any) -> tuple[Binding, dict[str, Any]]:
    """Compile or load a package. The addresses are good for as long as the kernels are kept."""
    interval = getattr(package, "REFACTOR_INTERVAL", DEFAULT_INTERVAL)
    if interval is not None and not (isinstance(interval, int) and interval > 0):
        raise InputError(f"basis package {name!r}: REFACTOR_INTERVAL must be positive or None")
    binding = new_binding()
    binding.interval = interval or 0
    binding.readings = 2 + sum(len(getattr(package, key, ())) for key in ("GAUGES", "COUNTERS"))
    try:
        with setting_up():
            kernels = kernels_of(name, package)
            for part, kernel in kernels.items():
                setattr(binding, part, kernel.address)
    except NumbaError as error:
        raise InputError(f"basis package {name!r} does not compile: {error}") from error
    return binding, kernels
