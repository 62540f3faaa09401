"""Solving an integer system exactly, by Dixon's (1982) p-adic lifting.

Each solve modulo the prime gives one more digit of x in that base, and all numbers stay short. Once
there are twice as many digits as the fractions have, Euclid's algorithm recovers those. How many
that takes is seen on one random sum of the entries. The answer is multiplied out before it is used.
"""

import random
from collections.abc import Iterator

from xmpy.proof.exact import modular
from xmpy.proof.exact.modular import PRIME, Step
from xmpy.proof.exact.numbers import Column, Pace, Vector, long_integer

# A fraction is believed if it is this many bits shorter than the modulus could hold.
SPARE_BITS = 64
# Recovery is tried each time that the digits have grown by this factor.
GROWTH = 1.4


def _subtract_product(rest: list[int], columns: list[Column], x: list[int]) -> list[int]:
    for column, value in zip(columns, x, strict=True):
        if value:
            for i, entry in column:
                rest[i] -= entry * value
    return rest


def _digits(columns: list[Column], steps: list[Step], given: list[int]) -> Iterator[list[int]]:
    rest = given.copy()
    while True:
        yield (digit := modular.solve(steps, rest))
        rest = [value // PRIME for value in _subtract_product(rest, columns, digit)]


def _recover(residue: int, modulus: int, pace: Pace) -> tuple[int, int] | None:
    """The short (numerator, denominator) that is congruent to the residue, if there is one.

    It shows as a huge quotient in Euclid's algorithm.
    """
    last, now, last_factor, factor = modulus, residue % modulus, 0, 1
    while now and last.bit_length() - now.bit_length() < SPARE_BITS:
        quotient, remainder = divmod(last, now)
        last, now, last_factor, factor = now, remainder, factor, last_factor - quotient * factor
        pace(1)
    if last.bit_length() < SPARE_BITS:
        return None
    return (now, factor) if factor > 0 else (-now, -factor)


def _assemble(digits: list[list[int]], denominator: int, pace: Pace) -> Vector | None:
    """The fractions, given their denominator but for small factors, which are found on the way."""
    modulus, found = PRIME ** len(digits), []
    for place in zip(*digits, strict=True):
        residue = 0
        for digit in reversed(place):
            residue = residue * PRIME + digit
        if not (pair := _recover(residue * denominator, modulus, pace)):
            return None
        denominator *= pair[1]
        found.append((pair[0], denominator))
        pace(len(digits))
    return Vector([numerator * (denominator // own) for numerator, own in found], denominator)


def solve(columns: list[Column], steps: list[Step], given: list[int], pace: Pace) -> Vector:
    """x with `B x = given`, where `steps` factor B, whose columns these are."""
    generator = random.Random(len(given))
    weights = [generator.getrandbits(28) for _ in given]
    work = sum(2 + len(step.below) + len(step.right) for step in steps)
    digits: list[list[int]] = []
    probe, modulus, next_try = 0, long_integer(1), 1.0
    for digit in _digits(columns, steps, given):
        pace(work)
        digits.append(digit)
        probe += modulus * sum(map(lambda weight, value: weight * value, weights, digit))
        modulus *= PRIME
        if len(digits) < next_try:
            continue
        next_try = GROWTH * len(digits)
        if not (pair := _recover(probe, modulus, pace)):
            continue
        # With the denominator known, the numerators' digits are enough, unless the sum cancelled.
        for count in 2 + pair[0].bit_length() // PRIME.bit_length(), len(digits):
            x = _assemble(digits[:count], pair[1], pace)
            if x and not any(
                _subtract_product([value * x.denominator for value in given], columns, x.numerators)
            ):
                return x
    raise AssertionError("the digits never end")
