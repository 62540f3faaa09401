"""How good a proof is. check.py says what the grades mean."""

from xmpy.jit.kernel import jit
from xmpy.model.problem import ROUND_OFF

FAILS, HOLDS, SHARP = range(3)

# The share of its terms that a sum may be off by in a sharp proof: some hundreds of roundings.
NOISE = 1e-13


@jit
def grade_of(error: float, terms: float, tolerance: float) -> int:
    if error <= min(NOISE * terms, tolerance):
        return SHARP
    return HOLDS if error <= tolerance + ROUND_OFF * terms else FAILS
