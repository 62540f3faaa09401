"""What a simplex method does when it cannot simply go on."""

from xmpy.kernel.jit import jit
from xmpy.model.problem import RUNNING
from xmpy.simplex.state import Simplex

# After so many repairs and changes of method, the proof check decides on what there is.
# After twice as many, the method gives up.
MAX_SETBACKS = 50


@jit
def hand_over(s: Simplex, method: int, verdict: int) -> int:
    """Let the other method clean up what is left once a perturbation has been taken back."""
    s.setbacks += 1
    if s.setbacks >= MAX_SETBACKS:
        return verdict
    s.method, s.phase, s.stalls, s.cleaning, s.stale = method, 0, 0, True, True
    return RUNNING


@jit
def accept_small_pivots(s: Simplex) -> int:
    """Every candidate was put aside. Try them again, and this once take any pivot."""
    s.smallest_pivot, s.stale = 0.0, True
    return RUNNING
