"""Making, copying and growing arrays. Plain loops compile far faster than NumPy's forms."""

from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numba.np.arrayobj import populate_array

from xmpy.kernel.arrays import Dense, Flags, Floats, Ints, Longs
from xmpy.kernel.jit import jit

# Index arrays are 32 bits wide.
MAX_LENGTH = 2**31 - 1


@intrinsic
def _zeros(typing: Any, shape: Any, scalar: Any) -> Any:
    """`np.zeros`, at a hundredth of its compile time."""
    kind = types.Array(scalar.dtype, len(shape), "C")

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        element = context.get_data_type(kind.dtype)
        itemsize = size = cgutils.intp_t(context.get_abi_sizeof(element))
        lengths, strides = cgutils.unpack_tuple(builder, args[0]), list[Any]()
        for length in reversed(lengths):
            strides.insert(0, size)
            size = builder.mul(size, length)
        meminfo = context.nrt.meminfo_alloc_aligned(builder, size, 32)
        data = context.nrt.meminfo_data(builder, meminfo)
        cgutils.memset(builder, data, size, 0)
        array = context.make_array(kind)(context, builder)
        data = builder.bitcast(data, element.as_pointer())
        return populate_array(array, data, lengths, strides, itemsize, meminfo)._getvalue()

    return kind(shape, scalar), emit


@jit
def floats(length: int) -> Floats:
    return _zeros((length,), np.float64)


@jit
def ints(length: int) -> Ints:
    if length > MAX_LENGTH:
        raise MemoryError("an array needs more than 2**31 entries")
    return _zeros((length,), np.int32)


@jit
def longs(length: int) -> Longs:
    return _zeros((length,), np.int64)


@jit
def flags(length: int) -> Flags:
    return _zeros((length,), np.int8)


@jit
def dense(rows: int, cols: int) -> Dense:
    return _zeros((rows, cols), np.float64)


@jit
def fill_floats(array: Floats, value: float) -> None:
    for i in range(len(array)):
        array[i] = value


@jit
def fill_ints(array: Ints, value: int) -> None:
    for i in range(len(array)):
        array[i] = value


@jit
def copy_floats(source: Floats, target: Floats) -> None:
    """Copy as much as both arrays hold."""
    for i in range(min(len(source), len(target))):
        target[i] = source[i]


@jit
def copy_ints(source: Ints, target: Ints) -> None:
    """Copy as much as both arrays hold."""
    for i in range(min(len(source), len(target))):
        target[i] = source[i]


@jit
def resized_floats(array: Floats, length: int) -> Floats:
    """A copy, cut or padded with zeros."""
    result = floats(length)
    copy_floats(array, result)
    return result


@jit
def resized_square(array: Dense, order: int) -> Dense:
    """A larger copy, padded with zeros."""
    result = dense(order, order)
    for i in range(len(array)):
        copy_floats(array[i], result[i])
    return result


@jit
def resized_ints(array: Ints, length: int) -> Ints:
    """A copy, cut or padded with zeros."""
    result = ints(length)
    copy_ints(array, result)
    return result
