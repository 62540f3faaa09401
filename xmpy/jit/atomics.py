"""Counters that threads share in compiled code. Plain Python runs them on one thread only.

Whatever a thread wrote before it counted is seen by one that then reads the count.
"""

from typing import Any

from numba import types
from numba.extending import intrinsic

from xmpy.jit.arrays import Longs
from xmpy.jit.plain import twin


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    counters = context.make_array(signature.args[0])(context, builder, args[0])
    return builder.gep(counters.data, [args[1]])


def _plain_count_up(counters: Longs, k: int) -> int:
    counters[k] += 1
    return int(counters[k]) - 1


@twin(_plain_count_up)
@intrinsic
def count_up(typing: Any, counters: Any, k: Any) -> Any:
    """Add 1 to `counters[k]`, and return what it was before."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        one = context.get_constant(types.int64, 1)
        return builder.atomic_rmw(
            "add", _address(context, builder, signature, args), one, "acq_rel"
        )

    return types.int64(types.int64[::1], types.int64), emit


@twin(lambda counters, k: counters[k])
@intrinsic
def read_count(typing: Any, counters: Any, k: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load_atomic(_address(context, builder, signature, args), "acquire", 8)

    return types.int64(types.int64[::1], types.int64), emit
