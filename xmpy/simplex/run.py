"""Running a simplex method in slices."""

from xmpy.basis.ledger import OTHER, charge
from xmpy.kernel.arrays import INF
from xmpy.kernel.clock import seconds
from xmpy.kernel.jit import jit
from xmpy.model.problem import PAUSED, RUNNING
from xmpy.simplex.dual import dual_step
from xmpy.simplex.primal import primal_step
from xmpy.simplex.settings import DUAL
from xmpy.simplex.state import Simplex
from xmpy.simplex.values import value_of

# Reading the clock costs as much as a small part of an iteration, so it is not done at each.
STEPS_A_LOOK = 4


@jit
def advance(s: Simplex, duration: float) -> int:
    """Iterate for about `duration` seconds, or one step if that is 0.

    Where the slices fall has no effect on the path.
    """
    deadline, status = seconds() + duration, RUNNING
    while status == RUNNING:
        for _ in range(STEPS_A_LOOK if duration > 0.0 else 1):
            if status == RUNNING:
                status = dual_step(s) if s.method == DUAL else primal_step(s)
            if status == RUNNING and s.work >= s.work_limit:
                status = PAUSED
        if duration < INF and seconds() >= deadline:
            break
    charge(s.ledger, OTHER)
    return status


@jit
def progress(s: Simplex) -> tuple[float, float]:
    """For the log: the objective without its offset, and the sum of primal infeasibilities."""
    objective = infeasibility = 0.0
    for j in range(s.total):
        value = value_of(s, j)
        objective += s.true_cost[j] * value
        infeasibility += max(0.0, max(s.lower[j] - value, value - s.upper[j])) * s.scale[j]
    r = s.refinement
    if r.correcting:
        return r.offset / s.cost_scale, infeasibility / r.magnification
    return objective / s.cost_scale, infeasibility
