"""Repeatable pseudo-random numbers, with no state."""

import numpy as np

from xmpy.jit.kernel import jit


@jit
def scramble(number: int) -> int:
    """Mix the bits of an integer. The multipliers are odd, and products wrap around."""
    word = (np.int64(number) ^ (number >> 31)) * 0x2545F4914F6CDD1D + 0x14057B7EF767814F
    word = (word ^ (word >> 29)) * 0x5851F42D4C957F2D
    return int(word ^ (word >> 32))


@jit
def noise(number: int) -> float:
    """A number in [0, 1) that depends on the argument alone."""
    return (scramble(number) & 0xFFFFFFF) / 0x10000000
