"""What a simplex method does when it cannot simply go on."""

from xmpy.basis.ledger import REFINEMENT, enter_stage
from xmpy.kernel.jit import jit
from xmpy.model.problem import ITERATION_LIMIT, OPTIMAL, RUNNING, TROUBLE
from xmpy.simplex.state import AT_LIMIT, PIVOTED, RETRY, Simplex
from xmpy.simplex.watch import is_stuck

# After so many repairs and changes of method, the proof check decides on what there is.
# After twice as many, the method gives up.
MAX_SETBACKS = 50


@jit
def begin_stage(s: Simplex, own: int, clean_up: int) -> None:
    """Book what follows to a method's own stage, unless it only finishes another's work."""
    enter_stage(
        s.ledger, REFINEMENT if s.refinement.correcting else clean_up if s.cleaning else own
    )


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


@jit
def early_status(s: Simplex, outcome: int) -> int:
    """The status after an iteration; or OPTIMAL, if it is time for the method to conclude."""
    if s.setbacks > 2 * MAX_SETBACKS or is_stuck(s):
        return TROUBLE
    if outcome == PIVOTED or outcome == RETRY:
        return RUNNING
    if outcome == AT_LIMIT:
        return ITERATION_LIMIT
    if not s.fresh:  # conclusions are drawn from recomputed values only
        s.stale = True
        return RUNNING
    return OPTIMAL
