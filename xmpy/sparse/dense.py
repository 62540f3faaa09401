"""Loops over dense arrays, written so that they vectorise."""

from xmpy.jit.arrays import Floats
from xmpy.jit.kernel import jit_reordered


@jit_reordered
def subtract_multiple(target: Floats, factor: float, source: Floats, first: int, last: int) -> None:
    """`target[first:last] -= factor * source[first:last]`."""
    for i in range(first, last):
        target[i] -= factor * source[i]


@jit_reordered
def dot(left: Floats, right: Floats, first: int, last: int) -> float:
    """`left[first:last] @ right[first:last]`."""
    total = 0.0
    for i in range(first, last):
        total += left[i] * right[i]
    return total


@jit_reordered
def rotate(left: Floats, right: Floats, cosine: float, sine: float, first: int, last: int) -> None:
    """Apply a plane rotation to `left[first:last]` and `right[first:last]`."""
    for i in range(first, last):
        left[i], right[i] = cosine * left[i] + sine * right[i], cosine * right[i] - sine * left[i]
