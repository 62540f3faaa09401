"""Counters that threads share in compiled code. Plain Python runs them on one thread only.

Whatever a thread wrote before it changed a count is seen by one that then reads the count.
"""

from collections.abc import Callable
from operator import add
from typing import Any

from numba import types
from numba.extending import intrinsic

from xmpy.jit.arrays import Longs
from xmpy.jit.plain import twin


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    counters = context.make_array(signature.args[0])(context, builder, args[0])
    return builder.gep(counters.data, [args[1]])


def _change(instruction: str, combine: Callable[[int, int], int]) -> Any:
    def plain(counters: Longs, k: int, value: int) -> int:
        before = int(counters[k])
        counters[k] = combine(before, value)
        return before

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address = _address(context, builder, signature, args)
        return builder.atomic_rmw(instruction, address, args[2], "acq_rel")

    def change(typing: Any, counters: Any, k: Any, value: Any) -> Any:
        return types.int64(types.int64[::1], types.int64, types.int64), emit

    return twin(plain)(intrinsic(change))


# Each takes (counters, k, value), and returns what `counters[k]` was before.
add_count, raise_count = _change("add", add), _change("max", max)


@twin(lambda counters, k: counters[k])
@intrinsic
def read_count(typing: Any, counters: Any, k: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load_atomic(_address(context, builder, signature, args), "acquire", 8)

    return types.int64(types.int64[::1], types.int64), emit
