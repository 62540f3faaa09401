"""Numbers as files spell them, and the wording of what is wrong with a file."""

import decimal
import functools
import re

import numpy as np

from xmpy.jit.arrays import INF
from xmpy.model.inputs import HUGE

EXACT = decimal.Context(prec=40)  # for sums that must be rounded only once, to a float
_DECIMAL_COMMA = re.compile(r"[-+]?[\d.]*,\d+([eEdD][-+]?\d+)?")


class Malformed(Exception):
    """What is wrong with the line being read. The reader adds the file and line."""


def shown(text: str) -> str:
    """A piece of the file, short enough for a message."""
    return repr(text if len(text) <= 40 else text[:37] + "...")


def located(source: str, line: int, cause: object) -> str:
    return f"{source}, line {line}: {cause}"


def plain(token: str) -> str:
    return token.replace("D", "e").replace("d", "e").replace("\u2212", "-")


def number(token: str) -> float:
    """A number as files write it, Fortran's D exponent included. From 1e20 on it is infinite."""
    try:
        value = float(plain(token))
    except ValueError:
        value = np.nan
    if value != value or "_" in token:
        hint = ": write a decimal point, not a comma" if _DECIMAL_COMMA.fullmatch(token) else ""
        raise Malformed(f"{shown(token)} is not a number{hint}")
    return value if abs(value) < HUGE else value * INF


@functools.lru_cache(maxsize=4096)
def coefficient(token: str) -> float:
    value = number(token)
    if abs(value) == INF:
        raise Malformed(f"the coefficient {shown(token)} is infinite (1e20 or more)")
    return value


def direction(comparison: str) -> int:
    """-1 for "at most", 1 for "at least", 0 for "equals"."""
    return (">" in comparison) - ("<" in comparison)


def limits(sides: list[tuple[int, float]], what: str) -> dict[int, float]:
    """The lower (1) and upper (-1) limit that comparisons of the form `thing op value` set."""
    if len(sides) == 2 and sides[0][0] * sides[1][0] != -1:
        raise Malformed(f"the two comparisons of this {what} must point the same way")
    found = {way: value for given, value in sides for way in (1, -1) if given in (0, way)}
    for way, value in found.items():
        if not way * value < INF:
            raise Malformed(f"a {what} cannot be at {'least' if way > 0 else 'most'} {value}")
    return found
