"""Running a simplex method in slices, up to a proven answer."""

from xmpy.basis.ledger import CHECK, OTHER, charge, enter_stage
from xmpy.kernel.arrays import INF
from xmpy.kernel.clock import seconds
from xmpy.kernel.jit import jit
from xmpy.model.problem import PAUSED, RUNNING, TROUBLE, UNBOUNDED, Problem, Solution
from xmpy.model.proof import is_proven
from xmpy.simplex.dual import dual_step
from xmpy.simplex.extract import extract
from xmpy.simplex.primal import primal_step
from xmpy.simplex.settings import DUAL
from xmpy.simplex.start import restart
from xmpy.simplex.state import Simplex
from xmpy.simplex.values import compute_duals, compute_primal, needs_recomputing

# After each failed proof the tolerances shrink by this factor, down to the second figure.
TIGHTEN, TIGHTEST = 0.03, 1e-13
PROOF_ATTEMPTS = 5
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
def conclude(s: Simplex, problem: Problem, solution: Solution, status: int) -> int:
    """Fill in the solution, and check a verdict on the problem.

    Returns the final status; or RUNNING, with tighter tolerances set, if the proof failed.
    """
    enter_stage(s.ledger, CHECK)
    verdict = status <= UNBOUNDED
    if not verdict:  # report the true values of the basis that was reached
        restart(s)
        needs_recomputing(s)
        compute_primal(s)
        compute_duals(s)
    extract(s, solution, status)
    if is_proven(problem, solution, status, s.settings.proof_tolerance) or not verdict:
        return status
    s.failed_proofs += 1
    if s.failed_proofs == PROOF_ATTEMPTS:
        return TROUBLE
    s.feasibility_tolerance = max(TIGHTEN * s.feasibility_tolerance, TIGHTEST)
    s.optimality_tolerance = max(TIGHTEN * s.optimality_tolerance, TIGHTEST)
    s.inverse.due, s.setbacks = True, 0
    restart(s)
    return RUNNING


@jit
def progress(s: Simplex) -> tuple[float, float]:
    """For the log: the objective without its offset, and the sum of primal infeasibilities."""
    objective = infeasibility = 0.0
    for j in range(s.total):
        value = s.x[j] if s.position[j] < 0 else s.basic_x[s.position[j]]
        objective += s.true_cost[j] * value
        infeasibility += max(0.0, max(s.lower[j] - value, value - s.upper[j])) * s.scale[j]
    return objective / s.cost_scale, infeasibility
