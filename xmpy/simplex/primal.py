"""The primal simplex method: its phases, and what happens between iterations."""

from xmpy.basis.ledger import PRIMAL_1, PRIMAL_2, PRIMAL_CLEAN_UP
from xmpy.kernel.jit import jit
from xmpy.kernel.memory import fill_floats
from xmpy.model.problem import INFEASIBLE, OPTIMAL, RUNNING, UNBOUNDED
from xmpy.simplex.handover import (
    MAX_SETBACKS,
    accept_small_pivots,
    begin_stage,
    early_status,
    hand_over,
)
from xmpy.simplex.perturb import perturb_bounds
from xmpy.simplex.primal_iteration import phase_1_cost, primal_iteration
from xmpy.simplex.primal_pricing import put_aside, rank_all_columns, start_primal_pricing
from xmpy.simplex.settings import DUAL
from xmpy.simplex.state import NO_PIVOT, Simplex
from xmpy.simplex.values import (
    compute_duals,
    compute_primal,
    mark_fresh,
    needs_recomputing,
    use_true_bounds,
    use_true_costs,
    worst_primal_violation,
)

# Bounds are perturbed after this many steps of length zero in a row.
STALL = 20
# Drift of up to this many tolerances is met by shifting bounds; more sends the method to phase 1.
SHIFTABLE = 1000.0


@jit
def _shift_bounds(s: Simplex) -> None:
    for k in range(s.rows):
        j, side = s.basic[k], phase_1_cost(s, k)
        if side < 0.0:
            s.basic_lower[k] = s.lower[j] = s.basic_x[k] - s.feasibility_tolerance
        elif side > 0.0:
            s.basic_upper[k] = s.upper[j] = s.basic_x[k] + s.feasibility_tolerance
    s.bounds_changed = True


@jit
def _use_phase_1_costs(s: Simplex) -> None:
    fill_floats(s.cost, 0.0)
    s.infeasibilities, s.costs_changed = 0, True
    for k in range(s.rows):
        s.cost[s.basic[k]] = phase_1_cost(s, k)
        s.infeasibilities += s.cost[s.basic[k]] != 0.0


@jit
def _recompute(s: Simplex) -> None:
    if s.phase == 0:
        start_primal_pricing(s)
    compute_primal(s)
    violation = worst_primal_violation(s) / s.feasibility_tolerance
    if s.phase == 2 and 1.0 < violation <= SHIFTABLE:
        _shift_bounds(s)
    elif violation > 1.0:
        s.setbacks += s.phase == 2
        s.phase = 1
        _use_phase_1_costs(s)
    else:
        s.phase = 2
        use_true_costs(s)
    begin_stage(s, PRIMAL_1 if s.phase == 1 else PRIMAL_2, PRIMAL_CLEAN_UP)
    compute_duals(s)
    rank_all_columns(s)
    mark_fresh(s)


@jit
def prepare_primal_step(s: Simplex) -> None:
    if s.stalls >= STALL:
        perturb_bounds(s)
    if needs_recomputing(s):
        _recompute(s)


@jit
def _conclude(s: Simplex, verdict: int) -> int:
    """A verdict reached with changed bounds has to be reached again with the true ones."""
    if not s.bounds_changed:
        return verdict
    use_true_bounds(s)
    compute_primal(s)
    feasible = worst_primal_violation(s) <= s.feasibility_tolerance
    if verdict == OPTIMAL and not feasible:
        return hand_over(s, DUAL, OPTIMAL)
    if verdict != INFEASIBLE and feasible:
        return verdict
    s.phase = 1
    s.setbacks += 1
    return RUNNING if s.setbacks < MAX_SETBACKS else verdict


@jit
def primal_status(s: Simplex, outcome: int) -> int:
    """What the outcome of an iteration means for the solve."""
    status = early_status(s, outcome)
    if status != OPTIMAL:
        return status
    if outcome == NO_PIVOT:
        if s.phase == 2:
            return _conclude(s, UNBOUNDED)
        put_aside(s, s.blocked)  # infeasibility cannot fall for ever, so this is round-off
        return RUNNING
    if s.rejected > 0 and s.smallest_pivot > 0.0:
        return accept_small_pivots(s)
    return _conclude(s, OPTIMAL if s.phase == 2 else INFEASIBLE)


@jit
def primal_step(s: Simplex) -> int:
    """Make an iteration, or whatever has to be done instead. Returns the status."""
    prepare_primal_step(s)
    return primal_status(s, primal_iteration(s))
