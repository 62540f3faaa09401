"""One iteration of the dual simplex method."""

from xmpy.basis.covering import xftran
from xmpy.basis.ledger import OTHER, PRICING, RATIO_TEST, begin, charge
from xmpy.kernel.arrays import INF
from xmpy.kernel.jit import jit
from xmpy.kernel.machine import lowest_bit, pick
from xmpy.kernel.matrix import add_column
from xmpy.kernel.ranking import best_item, set_merit
from xmpy.kernel.vector import SparseVector, clear
from xmpy.simplex.breakpoints import choose, offer, start_search
from xmpy.simplex.dual_pricing import confirm_row, rank_row, update_row_weights
from xmpy.simplex.pivot import (
    compute_column,
    compute_pivot_row,
    compute_row,
    end_iteration,
    exchange,
    pivot_is_sound,
    update_reduced_costs,
)
from xmpy.simplex.settings import DEVEX
from xmpy.simplex.state import AT_LIMIT, LOOSE, NO_CANDIDATE, NO_PIVOT, PIVOTED, RETRY, UP, Simplex
from xmpy.simplex.values import place, primal_violation

# Smaller entries of the pivot row are taken for round-off: this share of the optimality tolerance.
NEGLIGIBLE = 0.01


@jit
def _approach(s: Simplex, j: int, sign: float) -> tuple[float, float]:
    """How fast the step takes j's reduced cost towards zero, and how far that has to go."""
    entry = sign * s.pivot_row.values[j]
    way = pick(s.move[j] == LOOSE, pick(entry > 0.0, 1.0, -1.0), float(s.move[j]))
    return way * entry, way * s.reduced[j]


@jit
def _may_block(s: Simplex, j: int, sign: float) -> bool:
    rate, room = _approach(s, j, sign)
    return (rate > NEGLIGIBLE * s.optimality_tolerance) & (room <= s.breakpoints.limit * rate)


@jit
def _offer(s: Simplex, j: int, sign: float) -> None:
    rate, room = _approach(s, j, sign)
    flip = pick(s.move[j] == LOOSE, INF, s.upper[j] - s.lower[j])
    offer(s.breakpoints, j, room, rate, rate * flip)


@jit
def _offer_dense_row(s: Simplex, sign: float) -> None:
    """Few columns may block, so 64 are tested at once, in a loop that vectorises."""
    for first in range(0, s.total, 64):
        found = 0
        for k in range(min(64, s.total - first)):
            found |= _may_block(s, first + k, sign) << k
        while found != 0:
            _offer(s, first + lowest_bit(found), sign)
            found &= found - 1


@jit
def dual_ratio_test(s: Simplex, sign: float, slope: float) -> int:
    """The entering variable, or -1. `sign` is 1 if the leaving one is too high, -1 if too low."""
    begin(s.ledger, RATIO_TEST)
    points, pivot_row = s.breakpoints, s.pivot_row
    start_search(points, slope, s.optimality_tolerance)
    if pivot_row.count > s.total:
        _offer_dense_row(s, sign)
    else:
        for k in range(pivot_row.count):
            if _may_block(s, pivot_row.index[k], sign):
                _offer(s, pivot_row.index[k], sign)
    best = choose(points, False)
    return points.item[best] if best >= 0 else -1


@jit
def _shift_basics(s: Simplex, change: SparseVector, step: float) -> None:
    for k in range(change.count):
        i = change.index[k]
        s.basic_x[i] -= step * change.values[i]
        rank_row(s, i)


@jit
def _flip_bounds(s: Simplex) -> None:
    """Send the variables whose breakpoints were passed to their other bounds."""
    points = s.breakpoints
    if points.first_passed == points.kept:
        return
    clear(s.extra)
    for k in range(points.first_passed, points.kept):
        j = points.item[points.order[k]]
        before = s.x[j]
        place(s, j, s.move[j] == UP)
        add_column(s.matrix, j, s.x[j] - before, s.extra)
    xftran(s.inverse, s.extra, False)
    _shift_basics(s, s.extra, 1.0)


@jit
def _dual_step(s: Simplex, entering: int, sign: float) -> float:
    """A step that would go backwards is made zero, by shifting the entering variable's cost."""
    step = s.reduced[entering] / s.pivot_row.values[entering]
    if sign * step >= 0.0:
        return step
    s.cost[entering] -= s.reduced[entering]
    s.costs_changed = True
    return 0.0


@jit
def dual_iteration(s: Simplex) -> int:
    charge(s.ledger, PRICING)
    position = best_item(s.row_ranking)
    if position < 0:
        return NO_CANDIDATE
    if s.ledger.iterations >= s.settings.iteration_limit:
        return AT_LIMIT
    compute_row(s, position)
    if not confirm_row(s, position):
        return RETRY
    compute_pivot_row(s, s.rule == DEVEX)

    too_high = s.basic_x[position] > s.basic_upper[position]
    sign = 1.0 if too_high else -1.0
    entering = dual_ratio_test(
        s, sign, primal_violation(s, position) - 0.5 * s.feasibility_tolerance
    )
    if entering < 0:
        s.blocked = position
        return NO_PIVOT
    compute_column(s, entering)
    pivot = s.column.values[position]
    if not pivot_is_sound(s, s.pivot_row.values[entering], pivot):
        set_merit(s.row_ranking, position, 0.0)
        return RETRY

    _flip_bounds(s)
    update_row_weights(s, position)
    charge(s.ledger, OTHER)
    dual_step = _dual_step(s, entering, sign)
    update_reduced_costs(s, dual_step)
    s.reduced[s.basic[position]] = -dual_step
    target = s.basic_upper[position] if too_high else s.basic_lower[position]
    primal_step = (s.basic_x[position] - target) / pivot
    _shift_basics(s, s.column, primal_step)
    exchange(s, position, entering, s.x[entering] + primal_step, too_high)
    rank_row(s, position)
    end_iteration(s, abs(dual_step) > 1e-12)
    return PIVOTED
