"""One iteration of the primal simplex method.

Phase 1 is Wolfe's composite one: a basic variable costs -1 below its bounds and 1 above them, and
a step goes on through such kinks for as long as the sum of infeasibilities falls.
"""

from xmpy.basis.covering import xbtran
from xmpy.basis.ledger import OTHER, PRICING, RATIO_TEST, begin, charge
from xmpy.kernel.arrays import INF
from xmpy.kernel.jit import jit
from xmpy.kernel.machine import pick
from xmpy.kernel.matrix import column_dot
from xmpy.kernel.vector import add_entry, clear
from xmpy.simplex.breakpoints import choose, offer, start_search
from xmpy.simplex.pivot import (
    compute_column,
    compute_pivot_row,
    compute_row,
    end_iteration,
    exchange,
    pivot_is_sound,
)
from xmpy.simplex.primal_pricing import (
    choose_entering,
    move_duals,
    put_aside,
    rank_column,
    review_pricing,
    update_col_weights,
    weights_are_ready,
)
from xmpy.simplex.row_copy import price
from xmpy.simplex.settings import PARTIAL
from xmpy.simplex.state import AT_LIMIT, NO_CANDIDATE, NO_PIVOT, PIVOTED, RETRY, Simplex
from xmpy.simplex.values import place

# Smaller entries of the column are taken for round-off: this share of the feasibility tolerance.
NEGLIGIBLE = 0.01
# An updated reduced cost that is off by this share shows that all of them need recomputing.
REDUCED_COST_DRIFT = 1e-2


@jit
def phase_1_cost(s: Simplex, position: int) -> float:
    x, tolerance = s.basic_x[position], s.feasibility_tolerance
    return 1.0 * (x > s.basic_upper[position] + tolerance) - (
        x < s.basic_lower[position] - tolerance
    )


@jit
def _offer_kinks(s: Simplex, i: int, rate: float) -> None:
    """The bounds that lie ahead of a basic variable in phase 1."""
    side, size = s.cost[s.basic[i]], abs(rate)
    to_lower, to_upper = s.basic_lower[i] - s.basic_x[i], s.basic_upper[i] - s.basic_x[i]
    way = 1.0 if rate > 0.0 else -1.0
    if side * way < 0.0:
        offer(s.breakpoints, 2 * i + (way < 0.0), to_lower if way > 0.0 else -to_upper, size, size)
    room = to_upper if way > 0.0 else -to_lower
    if side * way <= 0.0 and room < INF and room <= s.breakpoints.limit * size:
        offer(s.breakpoints, 2 * i + (way > 0.0), room, size, size)


@jit
def primal_ratio_test(s: Simplex, way: float, slope: float) -> int:
    """The breakpoint that ends a step along `-way * column`, or -1.

    Its item is twice the position, plus 1 if the variable ends at its upper bound.
    """
    begin(s.ledger, RATIO_TEST)
    points, column, negligible = s.breakpoints, s.column, NEGLIGIBLE * s.feasibility_tolerance
    start_search(points, slope * (1.0 - 1e-9), s.feasibility_tolerance)
    for k in range(column.count):
        i = column.index[k]
        rate = -way * column.values[i]
        if s.phase == 1:
            if abs(rate) > negligible:
                _offer_kinks(s, i, rate)
        else:
            x = s.basic_x[i]
            room = pick(rate > 0.0, s.basic_upper[i] - x, x - s.basic_lower[i])
            if (abs(rate) > negligible) & (room < points.limit * abs(rate)):
                offer(points, 2 * i + (rate > 0.0), room, abs(rate), INF)
    return choose(points, s.phase == 1)


@jit
def confirm_entering(s: Simplex, entering: int) -> bool:
    """Recompute the reduced cost from the column, and say whether the choice stands."""
    updated, exact = s.reduced[entering], s.cost[entering]
    for k in range(s.column.count):
        i = s.column.index[k]
        exact -= s.cost[s.basic[i]] * s.column.values[i]
    s.reduced[entering] = exact
    if abs(exact - updated) > REDUCED_COST_DRIFT * abs(exact) + s.optimality_tolerance:
        s.stale = not s.fresh
    return exact * updated > 0.0 and abs(exact) > 0.5 * s.optimality_tolerance


@jit
def move_basics(s: Simplex, step: float) -> None:
    charge(s.ledger, OTHER)
    for k in range(s.column.count):
        i = s.column.index[k]
        s.basic_x[i] -= step * s.column.values[i]


@jit
def shift_leaving_bound(s: Simplex, position: int, high: bool, overrun: bool) -> None:
    """A variable that leaves from beyond its bound takes the bound along, so no step is negative.

    One that is fixed in the model stays fixed, whatever perturbation did to its bounds.
    """
    j = s.basic[position]
    value = s.basic_x[position] if overrun else s.upper[j] if high else s.lower[j]
    fixed = s.true_lower[j] == s.true_upper[j]
    if fixed or high:
        s.upper[j] = value
    if fixed or not high:
        s.lower[j] = value
    s.bounds_changed |= overrun


@jit
def update_phase_1_costs(s: Simplex) -> None:
    """Give new costs to the basic variables that the step took over a bound."""
    if s.phase != 1 or s.stale:
        return
    change = s.extra
    clear(change)
    for k in range(s.column.count):
        i = s.column.index[k]
        old, new = s.cost[s.basic[i]], phase_1_cost(s, i)
        if new != old:
            add_entry(change, i, new - old)
            s.cost[s.basic[i]] = new
            s.infeasibilities += (new != 0.0) - (old != 0.0)
    if s.infeasibilities == 0 or (change.count > 0 and s.inverse.due):
        s.stale = True
    elif change.count > 0:
        xbtran(s.inverse, change, False)
        charge(s.ledger, PRICING)
        if s.rule != PARTIAL:
            price(s.row_copy, change, s.pivot_row, True)
        move_duals(s, change, 1.0)


@jit
def prepare_pivot(s: Simplex, entering: int, position: int) -> bool:
    """Compute the pivot's row, and say whether the pivot can be trusted."""
    compute_row(s, position)
    from_row = column_dot(s.matrix, entering, s.row.values)
    return pivot_is_sound(s, from_row, s.column.values[position])


@jit
def primal_pivot(s: Simplex, entering: int, position: int, value: float, high: bool) -> None:
    """Update weights and duals, and exchange. `entering` has moved to `value`."""
    leaving, dual_step = s.basic[position], s.reduced[entering] / s.column.values[position]
    if s.rule != PARTIAL:
        compute_pivot_row(s, True)
    update_col_weights(s, entering, position)
    move_duals(s, s.row, dual_step)
    s.reduced[leaving] = -dual_step
    if s.phase == 1 and s.cost[leaving] != 0.0:
        s.reduced[leaving] -= s.cost[leaving]
        s.cost[leaving] = 0.0
        s.infeasibilities -= 1
    exchange(s, position, entering, value, high)
    rank_column(s, entering)
    rank_column(s, leaving)
    review_pricing(s)


@jit
def room_ahead(s: Simplex, j: int, way: float) -> float:
    return s.upper[j] - s.x[j] if way > 0.0 else s.x[j] - s.lower[j]


@jit
def move_column(s: Simplex, entering: int, way: float) -> int:
    """Move the variable whose FTRAN is `column` as far as pays: to a bound, or into the basis."""
    best, points = primal_ratio_test(s, way, abs(s.reduced[entering])), s.breakpoints
    step = max(points.ratio[best], 0.0) if best >= 0 else INF
    own_room = room_ahead(s, entering, way)

    if own_room <= step and own_room < INF:
        step = own_room
        move_basics(s, way * step)
        place(s, entering, way > 0.0)
        rank_column(s, entering)
    elif best < 0:
        s.blocked = entering
        return NO_PIVOT
    else:
        position, high = points.item[best] >> 1, points.item[best] & 1 == 1
        if not prepare_pivot(s, entering, position):
            put_aside(s, entering)
            return RETRY
        move_basics(s, way * step)
        shift_leaving_bound(s, position, high, points.ratio[best] < 0.0)
        primal_pivot(s, entering, position, s.x[entering] + way * step, high)
    update_phase_1_costs(s)
    end_iteration(s, step > 0.01 * s.feasibility_tolerance)
    return PIVOTED


@jit
def enter_column(s: Simplex, entering: int) -> int:
    compute_column(s, entering)
    if not confirm_entering(s, entering):
        put_aside(s, entering)
        return RETRY
    return move_column(s, entering, 1.0 if s.reduced[entering] < 0.0 else -1.0)


@jit
def best_candidate(s: Simplex) -> tuple[int, int]:
    """The best variable to move; or -1, and the outcome with which the iteration ends."""
    if not weights_are_ready(s):
        return -1, RETRY
    entering = choose_entering(s)
    if entering < 0:
        return -1, NO_CANDIDATE
    return entering if s.ledger.iterations < s.settings.iteration_limit else -1, AT_LIMIT


@jit
def primal_iteration(s: Simplex) -> int:
    entering, outcome = best_candidate(s)
    return outcome if entering < 0 else enter_column(s, entering)
