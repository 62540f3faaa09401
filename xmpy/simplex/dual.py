"""The dual simplex method: its phases, and what happens between iterations.

Phase 1 minimises the sum of dual infeasibilities. That is itself a linear program, with the same
matrix and small boxes for bounds, and every basis of it is dual feasible (Koberstein, 2005).
"""

from xmpy.basis.ledger import DUAL_1, DUAL_2, DUAL_CLEAN_UP
from xmpy.kernel.arrays import INF
from xmpy.kernel.jit import jit
from xmpy.model.problem import INFEASIBLE, OPTIMAL, RUNNING
from xmpy.simplex.dual_iteration import dual_iteration
from xmpy.simplex.dual_pricing import rank_row, start_dual_pricing
from xmpy.simplex.handover import accept_small_pivots, begin_stage, early_status, hand_over
from xmpy.simplex.perturb import perturb_costs, random_share
from xmpy.simplex.settings import PRIMAL
from xmpy.simplex.state import LOOSE, NO_PIVOT, STAY, Simplex
from xmpy.simplex.values import (
    compute_duals,
    compute_primal,
    dual_violation,
    is_dual_feasible,
    mark_fresh,
    needs_recomputing,
    place,
    place_near,
    use_true_bounds,
    use_true_costs,
    without_huge,
)

# A free variable's box in phase 1. It is wide, to bring it into the basis and keep it there.
FREE_BOX = 1000.0
# Costs are perturbed after this many steps of length zero in a row; again, after the second figure.
FIRST_STALL, LATER_STALL = 3, 300


@jit
def _place_by_cost(s: Simplex) -> bool:
    """Put nonbasic variables on the bounds that their reduced costs ask for, if all have them."""
    feasible, tolerance = True, s.optimality_tolerance
    for j in range(s.total):
        if s.position[j] < 0:
            if dual_violation(s.move[j], s.reduced[j]) > tolerance or s.move[j] == LOOSE:
                place_near(s, j, s.reduced[j] < 0.0)
            feasible &= dual_violation(s.move[j], s.reduced[j]) <= tolerance
    return feasible


@jit
def _enter_phase(s: Simplex, phase: int) -> None:
    s.phase, s.stale = phase, True
    begin_stage(s, DUAL_1 if phase == 1 else DUAL_2, DUAL_CLEAN_UP)
    if phase == 1:
        for j in range(s.total):
            lower, upper = without_huge(s, j, s.true_lower[j], s.true_upper[j])
            size = FREE_BOX if lower == -INF and upper == INF else 1.0
            s.lower[j] = -size if lower == -INF else 0.0
            s.upper[j] = size if upper == INF else 0.0
            if s.position[j] < 0:
                place(s, j, s.reduced[j] < -s.optimality_tolerance or s.upper[j] == 0.0)
        s.bounds_changed = True


@jit
def _restore_dual_feasibility(s: Simplex) -> None:
    """Flip what has two bounds, and shift the cost of what has not."""
    for j in range(s.total):
        if dual_violation(s.move[j], s.reduced[j]) > s.optimality_tolerance:
            lower, upper = without_huge(s, j, s.lower[j], s.upper[j])
            if upper - lower < INF:
                place(s, j, s.reduced[j] < 0.0)
            else:
                way = STAY if s.move[j] == LOOSE else s.move[j]
                wanted = way * s.optimality_tolerance * random_share(s, j)
                s.cost[j] += wanted - s.reduced[j]
                s.reduced[j], s.costs_changed = wanted, True


@jit
def _recompute(s: Simplex) -> None:
    compute_duals(s)
    if s.phase == 0:
        start_dual_pricing(s)
        _enter_phase(s, 2 if _place_by_cost(s) else 1)
    _restore_dual_feasibility(s)
    compute_primal(s)
    for position in range(s.rows):
        rank_row(s, position)
    mark_fresh(s)


@jit
def _end_phase_1(s: Simplex) -> None:
    """If dual infeasibility is left, costs are shifted: phase 2 then only decides feasibility."""
    use_true_bounds(s)
    _place_by_cost(s)
    _enter_phase(s, 2)


@jit
def _end_phase_2(s: Simplex) -> int:
    if s.costs_changed:
        use_true_costs(s)
        compute_duals(s)
        if not is_dual_feasible(s):
            return hand_over(s, PRIMAL, OPTIMAL)
    return OPTIMAL


@jit
def dual_step(s: Simplex) -> int:
    """Make an iteration, or whatever has to be done instead. Returns the status."""
    if s.stalls >= (LATER_STALL if s.costs_changed or s.cleaning else FIRST_STALL):
        perturb_costs(s)
    if needs_recomputing(s):
        _recompute(s)
    outcome = dual_iteration(s)
    status = early_status(s, outcome)
    if status != OPTIMAL:
        return status
    if outcome == NO_PIVOT and s.phase == 2:
        return INFEASIBLE
    if s.rejected > 0 and s.smallest_pivot > 0.0:
        return accept_small_pivots(s)
    if s.phase == 1:
        _end_phase_1(s)
        return RUNNING
    return _end_phase_2(s)
