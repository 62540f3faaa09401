"""Moving several nonbasic variables at once, which crosses a face instead of following an edge.

Those that end between their bounds are superbasic: nonbasic, but free to move either way.
"""

from xmpy.basis.covering import xftran
from xmpy.basis.ledger import COMPOSITE_MOVES, REDUCTIONS
from xmpy.kernel.arrays import INF, Floats, Ints
from xmpy.kernel.jit import jit
from xmpy.kernel.matrix import add_column, column_dot
from xmpy.kernel.memory import floats, ints
from xmpy.kernel.ranking import best_item
from xmpy.kernel.struct import struct
from xmpy.kernel.vector import clear
from xmpy.model.problem import OPTIMAL, RUNNING
from xmpy.simplex.pivot import compute_column, compute_row, end_iteration, pivot_is_sound
from xmpy.simplex.primal_iteration import (
    move_basics,
    move_column,
    primal_pivot,
    primal_ratio_test,
    room_ahead,
    shift_leaving_bound,
    update_phase_1_costs,
)
from xmpy.simplex.primal_pricing import put_aside, rank_column
from xmpy.simplex.state import LOOSE, NO_PIVOT, Simplex
from xmpy.simplex.values import place

# A member with less than this share of the largest weight would only spoil the conditioning.
SMALLEST_WEIGHT = 1e-3
# A variable this close to a bound is put on it.
ON_BOUND = 1e-11


@struct
class Group:
    """Variable `member[k]` changes by `weight[k]` for each unit of a step."""

    count: int
    member: Ints
    weight: Floats
    to_vertex: bool  # the optimum is still to be reduced to a vertex
    reducing: int  # the next variable that a reduction looks at; -1 if none is under way


@jit
def new_group(size: int, to_vertex: bool) -> Group:
    group = Group()
    group.member, group.weight = ints(size), floats(size)
    group.to_vertex, group.reducing = to_vertex, -1
    return group


@jit
def pick_best(s: Simplex, group: Group) -> None:
    """The best candidates, weighted by their reduced costs."""
    group.count = 0
    while group.count < len(group.member):
        j = best_item(s.col_ranking)
        if j < 0:
            break
        put_aside(s, j)
        group.member[group.count], group.weight[group.count] = j, -s.reduced[j]
        group.count += 1
    for k in range(group.count):
        rank_column(s, group.member[k])


@jit
def normalise(group: Group) -> None:
    """Make the largest weight 1, and drop the members of next to none."""
    largest, count = 0.0, 0
    for k in range(group.count):
        largest = max(largest, abs(group.weight[k]))
    for k in range(group.count):
        group.member[count], group.weight[count] = group.member[k], group.weight[k] / largest
        count += abs(group.weight[count]) >= SMALLEST_WEIGHT
    group.count = count


@jit
def longest_step(s: Simplex, group: Group) -> float:
    """How far the members' own bounds let the group go."""
    step = INF
    for k in range(group.count):
        step = min(step, room_ahead(s, group.member[k], group.weight[k]) / abs(group.weight[k]))
    return step


@jit
def displace(s: Simplex, j: int, amount: float) -> None:
    """Add to a variable's value. A nonbasic one ends superbasic, or on a bound."""
    if s.position[j] >= 0:
        s.basic_x[s.position[j]] += amount
        return
    value = s.x[j] + amount
    s.x[j], s.move[j] = value, LOOSE
    if min(value - s.lower[j], s.upper[j] - value) <= ON_BOUND:
        place(s, j, s.upper[j] - value < value - s.lower[j])
        s.stale |= abs(s.x[j] - value) > 0.1 * s.feasibility_tolerance
    rank_column(s, j)


@jit
def pivot_member_in(s: Simplex, members: Ints, position: int, high: bool, overrun: bool) -> bool:
    """Without a step, exchange the variable at `position` for the member with the largest pivot."""
    compute_row(s, position)
    entering, entry = -1, 0.0
    for k in range(len(members)):
        product = column_dot(s.matrix, members[k], s.row.values)
        if s.position[members[k]] < 0 and abs(product) > abs(entry):
            entering, entry = members[k], product
    if entering < 0:
        return False
    compute_column(s, entering)
    if not pivot_is_sound(s, entry, s.column.values[position]):
        return False
    shift_leaving_bound(s, position, high, overrun)
    primal_pivot(s, entering, position, s.x[entering], high)
    return True


@jit
def composite_move(s: Simplex, group: Group) -> bool:
    """Move the group as far as pays. Returns False, having done nothing, if nothing blocks it."""
    clear(s.column)
    slope, points = 0.0, s.breakpoints
    for k in range(group.count):
        add_column(s.matrix, group.member[k], group.weight[k], s.column)
        slope -= group.weight[k] * s.reduced[group.member[k]]
    xftran(s.inverse, s.column, False)
    best, step = primal_ratio_test(s, 1.0, slope), longest_step(s, group)
    blocked = best >= 0 and points.ratio[best] < step
    step = max(points.ratio[best], 0.0) if blocked else step
    if step == INF or (blocked and points.rate[best] < s.smallest_pivot):
        return False
    move_basics(s, step)
    for k in range(group.count):
        displace(s, group.member[k], step * group.weight[k])
    update_phase_1_costs(s)
    if blocked:
        position, high = points.item[best] >> 1, points.item[best] & 1 == 1
        pivot_member_in(s, group.member[: group.count], position, high, points.ratio[best] < 0.0)
    s.ledger.events[COMPOSITE_MOVES] += 1
    end_iteration(s, step > 0.01 * s.feasibility_tolerance)
    return True


@jit
def _next_superbasic(s: Simplex, first: int) -> int:
    """The first variable from `first` on that is superbasic, and not free at zero, or -1."""
    for j in range(first, s.total):
        if s.move[j] == LOOSE and (s.lower[j] > -INF or s.upper[j] < INF or s.x[j] != 0.0):
            return j
    return -1


@jit
def _push_superbasic(s: Simplex, j: int) -> None:
    """Move j the way that does not worsen the objective, until it is basic or on a bound."""
    compute_column(s, j)
    way = 1.0 if s.upper[j] - s.x[j] < s.x[j] - s.lower[j] else -1.0
    flat = abs(s.reduced[j]) <= s.optimality_tolerance
    if not flat:
        way = 1.0 if s.reduced[j] < 0.0 else -1.0
    if move_column(s, j, way) == NO_PIVOT and flat:
        move_column(s, j, -way)


@jit
def start_reduction(s: Simplex, group: Group) -> None:
    group.reducing = 0
    s.ledger.events[REDUCTIONS] += 1


@jit
def keep_reducing(s: Simplex, group: Group) -> bool:
    """Take one step towards a vertex that is no worse, if a reduction is under way."""
    allowed = group.reducing >= 0 and s.ledger.iterations < s.settings.iteration_limit
    j = _next_superbasic(s, group.reducing) if allowed else -1
    group.reducing = j + 1 if j >= 0 else -1
    if j >= 0:
        _push_superbasic(s, j)
    return j >= 0


@jit
def vertex_status(s: Simplex, group: Group, status: int) -> int:
    """The status, unless it is an optimum that has yet to be reduced to a vertex."""
    if status != OPTIMAL or not group.to_vertex or _next_superbasic(s, 0) < 0:
        return status
    group.to_vertex = False  # from here on only single variables move
    group.member = group.member[:1]
    start_reduction(s, group)
    return RUNNING
