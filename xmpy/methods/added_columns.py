"""Fathi and Murty's extended tableau: a weighted sum of columns, as a new column of the matrix.

The model is padded with spare columns, fixed at zero, which are filled in one after another. A
member's true value is its own plus its share of each added column's. An added column exists only
while it is basic: on leaving, it hands its value to its members.

A member with a bound ahead of it gives that room to the added column, and must then stay put.
"""

from xmpy.basis.ledger import CLOSING_PIVOTS
from xmpy.kernel.arrays import INF, Ints
from xmpy.kernel.jit import jit
from xmpy.kernel.lines import Lines, line_length, new_lines, open_line, put, reset_lines
from xmpy.kernel.matrix import add_column
from xmpy.kernel.memory import fill_ints, ints
from xmpy.kernel.struct import struct
from xmpy.kernel.vector import clear, drop_tiny
from xmpy.methods.composite import Group, displace, longest_step, pivot_member_in
from xmpy.simplex.primal_iteration import room_ahead
from xmpy.simplex.state import STAY, UP, Simplex
from xmpy.simplex.values import SMALL_PIVOT, refactor


@struct
class AddedColumns:
    first: int  # the first spare column. The last but one holds room; the last is empty
    used: int
    members: Lines  # (variable, weight) for each one in use
    live: Ints
    live_count: int
    held_by: Ints  # for each variable, the added column that has its room, or -1


@jit
def new_added_columns(s: Simplex, spares: int) -> AddedColumns:
    added = AddedColumns()
    added.first, added.members = s.cols - spares, new_lines(spares, 0)
    added.live, added.held_by = ints(spares), ints(s.total)
    fill_ints(added.held_by, -1)
    return added


@jit
def has_room(s: Simplex, added: AddedColumns) -> bool:
    j = added.first + added.used
    return j < s.cols - 2 and s.matrix.start[j] + s.rows <= s.matrix.start[s.cols - 1]


@jit
def add_column_of(s: Simplex, added: AddedColumns, group: Group) -> int:
    """Returns the new variable, nonbasic at zero."""
    matrix, total, k, j = s.matrix, s.extra, added.used, added.first + added.used
    clear(total)
    open_line(added.members, k, group.count)
    s.cost[j] = s.reduced[j] = 0.0
    for q in range(group.count):
        member, weight = group.member[q], group.weight[q]
        put(added.members, k, member, weight)
        add_column(matrix, member, weight, total)
        s.cost[j] += weight * s.cost[member]
        s.reduced[j] += weight * s.reduced[member]
        if room_ahead(s, member, weight) < INF:
            added.held_by[member] = j
    drop_tiny(total)
    for q in range(total.count):
        p = matrix.start[j] + q
        matrix.index[p], matrix.value[p] = total.index[q], total.values[total.index[q]]
    matrix.start[j + 1] = matrix.start[j] + total.count
    s.true_cost[j], s.upper[j], s.move[j] = s.cost[j], longest_step(s, group), UP
    added.live[added.live_count] = j
    added.used, added.live_count = k + 1, added.live_count + 1
    return j


@jit
def _hand_over_value(s: Simplex, added: AddedColumns, j: int, value: float) -> None:
    members, k = added.members, j - added.first
    for p in range(members.start[k], members.end[k]):
        displace(s, members.index[p], value * members.value[p])
        if added.held_by[members.index[p]] == j:
            added.held_by[members.index[p]] = -1


@jit
def delete_nonbasic(s: Simplex, added: AddedColumns) -> None:
    count = 0
    for q in range(added.live_count):
        j = added.live[q]
        if s.position[j] >= 0:
            added.live[count] = j
            count += 1
        else:
            _hand_over_value(s, added, j, s.x[j])
            s.x[j] = s.lower[j] = s.upper[j] = s.cost[j] = s.true_cost[j] = 0.0
            s.move[j] = STAY
    added.live_count = count


@jit
def close_columns(s: Simplex, added: AddedColumns) -> None:
    """Exchange each added column for one of its members. The point stays where it is."""
    members = added.members
    while added.live_count > 0:
        j = added.live[added.live_count - 1]
        if s.inverse.due:
            refactor(s)
        position, k = s.position[j], j - added.first
        if position >= 0:
            _hand_over_value(s, added, j, s.basic_x[position])
            s.basic_x[position], s.smallest_pivot = 0.0, 0.0
            own = members.index[members.start[k] : members.start[k] + line_length(members, k)]
            if not pivot_member_in(s, own, position, False, False):
                s.basic[position], s.position[j] = s.cols - 1, -1  # empty: repair makes it a slack
                s.inverse.due = True
            s.ledger.events[CLOSING_PIVOTS] += 1
            s.x[j], s.fresh, s.smallest_pivot = 0.0, False, SMALL_PIVOT
        delete_nonbasic(s, added)


@jit
def reuse_spares(s: Simplex, added: AddedColumns) -> None:
    """A package may still hold the old columns, so it has to factor anew."""
    close_columns(s, added)
    reset_lines(added.members, 0)
    added.used, s.inverse.due = 0, True
