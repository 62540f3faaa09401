"""What this folder takes for granted about Numba: derived, or checked before any code runs."""

import ctypes
import functools
import inspect

import numba
from numba import types
from numba.core import codegen, compiler, datamodel, lowering

from xmpy.jit import require_tested_numba

_ARRAY = datamodel.default_manager[types.float64[:, ::1]]
# The members of Numba's record of an array, up to the shape and the strides, which are the last.
MEMINFO, DATA, SHAPE = map(_ARRAY.get_field_position, ("meminfo", "data", "shape"))

# The methods that compiler.py overrides or calls, with how many arguments each has.
_METHODS = {
    lowering.Lower: {
        "lower_normal_function": 2,
        "lower_inst": 2,
        "lower_expr": 3,
        "lower_setitem": 5,
    },
    codegen.JITCodeLibrary: {
        "_optimize_functions": 2,
        "_optimize_final_module": 1,
        "_get_module_for_linking": 1,
        "finalize": 1,
    },
    compiler.CompileResult: {"_reduce": 1},
}


def require(holds: bool, assumption: str) -> None:
    if not holds:
        raise ImportError(
            f"xmpy cannot use this build of Numba {numba.__version__}: it assumes that {assumption}"
        )


@functools.cache
def verify() -> None:
    require_tested_numba(numba.__version__)
    require(ctypes.sizeof(ctypes.c_size_t) == 8 == types.intp.bitwidth // 8, "a word has 64 bits")
    members = [_ARRAY.get_type(k) for k in range(_ARRAY.field_count)]
    words = types.Integer | types.CPointer | types.MemInfoPointer | types.PyObject
    require(
        all(isinstance(member, words) for member in members[:SHAPE])
        and members[SHAPE:] == [types.UniTuple(types.intp, 2)] * 2,
        "an array is a record of single words, followed by its shape and its strides",
    )
    for cls, methods in _METHODS.items():
        for name, count in methods.items():
            method = getattr(cls, name, None)
            require(
                method is not None and len(inspect.signature(method).parameters) == count,
                f"{cls.__name__}.{name} exists and takes {count} arguments",
            )
