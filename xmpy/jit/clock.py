"""Clocks for compiled code. Both can be cached on disk, as they hold no addresses."""

import platform
import sys
import time
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from xmpy.jit.plain import twin

_LONG = ir.IntType(64)


def _call_into(builder: Any, name: str, *first: Any) -> tuple[Any, Any]:
    """Call a C function whose last argument points to room for two 64-bit words."""
    words = cgutils.alloca_once(builder, _LONG, size=2)
    signature = ir.FunctionType(ir.IntType(32), [*(value.type for value in first), words.type])
    builder.call(cgutils.get_or_insert_function(builder.module, signature, name), [*first, words])
    return builder.load(words), builder.load(builder.gep(words, [_LONG(1)]))


def _emit_seconds(builder: Any) -> Any:
    def real(value: Any) -> Any:
        return builder.sitofp(value, ir.DoubleType())

    if sys.platform == "win32":
        count = _call_into(builder, "QueryPerformanceCounter")[0]
        return builder.fdiv(real(count), real(_call_into(builder, "QueryPerformanceFrequency")[0]))
    whole, nanoseconds = _call_into(builder, "clock_gettime", ir.IntType(32)(time.CLOCK_MONOTONIC))
    return builder.fadd(real(whole), builder.fmul(real(nanoseconds), ir.DoubleType()(1e-9)))


@twin(time.monotonic)
@intrinsic
def seconds(typing: Any) -> Any:
    """The system's monotonic clock."""
    return types.float64(), lambda context, builder, signature, args: _emit_seconds(builder)


@twin(time.perf_counter_ns)
@intrinsic
def ticks(typing: Any) -> Any:
    """The cheapest steady counter there is. Its rate is unknown: measure it against `seconds`."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        if platform.machine().lower() in ("x86_64", "amd64"):
            kind = ir.FunctionType(_LONG, [])
            counter = cgutils.get_or_insert_function(builder.module, kind, "llvm.readcyclecounter")
            return builder.call(counter, [])
        return builder.fptosi(builder.fmul(_emit_seconds(builder), ir.DoubleType()(1e9)), _LONG)

    return types.int64(), emit
