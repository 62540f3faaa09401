"""The factorisation from end to end, and its last step: laying out L and U for the solves."""

from basis_packages.lu.dense_tail import eliminate_dense
from basis_packages.lu.elimination import Elimination, take_pivot
from basis_packages.lu.factors import Factors
from basis_packages.lu.markowitz import eliminate_sparse
from basis_packages.lu.singletons import take_singletons
from basis_packages.lu.sweep import Triangle
from xmpy.jit.arrays import Ints
from xmpy.jit.kernel import jit
from xmpy.sparse.lines import Lines, line_length, open_line, put, reset_lines
from xmpy.sparse.matrix import SparseMatrix
from xmpy.sparse.memory import fill_ints


@jit
def _repair(state: Elimination, factors: Factors, matrix: SparseMatrix, basic: Ints) -> None:
    """Give each position without a pivot the slack of a row without one."""
    row = 0
    for position in range(factors.order):
        if factors.position_slot[position] < 0:
            while factors.row_slot[row] >= 0:
                row += 1
            basic[position] = matrix.cols - matrix.rows + row
            take_pivot(state, factors, row, position, 1.0)


@jit
def _copy_basis(state: Elimination, factors: Factors, matrix: SparseMatrix, basic: Ints) -> None:
    """Open the columns of L and U, and fill in the entries that elimination did not change."""
    lower, upper = factors.lower_cols.lines, factors.upper_cols.lines
    first_in_lower = state.column_singletons
    for slot in range(factors.order):
        position, scale = factors.slot_position[slot], factors.inverse_pivot[slot]
        first, last = matrix.start[basic[position]], matrix.start[basic[position] + 1]
        room = last - first - 1
        if slot >= state.singletons:
            open_line(upper, slot, room + state.col_count[position])
        elif room == 0:
            continue
        else:
            open_line(upper, slot, room)
        row_singleton = first_in_lower <= slot < state.singletons
        if row_singleton:
            open_line(lower, slot, room)
        for p in range(first, last):
            other = factors.row_slot[matrix.index[p]]
            if other < first_in_lower and other != slot:
                put(upper, slot, other, matrix.value[p] * scale)
            elif row_singleton and other > slot:
                put(lower, slot, other, matrix.value[p] * scale)


@jit
def _count_nucleus(state: Elimination, rank: int) -> int:
    """Set `col_count` to the entries that each U column gets from the nucleus; return the sum."""
    fill_ints(state.col_count, 0)
    total = 0
    for slot in range(state.singletons, rank):
        total += line_length(state.upper, slot) + line_length(state.lower, slot)
        for p in range(state.upper.start[slot], state.upper.end[slot]):
            state.col_count[state.upper.index[p]] += 1
    return total


@jit
def _copy_nucleus(state: Elimination, factors: Factors, rank: int) -> None:
    lower, upper = factors.lower_cols.lines, factors.upper_cols.lines
    for slot in range(state.singletons, rank):
        open_line(lower, slot, line_length(state.lower, slot))
        for p in range(state.lower.start[slot], state.lower.end[slot]):
            put(lower, slot, factors.row_slot[state.lower.index[p]], state.lower.value[p])
        for p in range(state.upper.start[slot], state.upper.end[slot]):
            other = factors.position_slot[state.upper.index[p]]
            if other < rank:  # later slots hold the slacks that replaced dependent columns
                put(upper, other, slot, state.upper.value[p] * factors.inverse_pivot[other])


@jit
def _transpose(source: Lines, target: Lines, counts: Ints) -> int:
    """Returns the number of entries."""
    fill_ints(counts, 0)
    total = 0
    for k in range(len(counts)):
        total += line_length(source, k)
        for p in range(source.start[k], source.end[k]):
            counts[source.index[p]] += 1
    reset_lines(target, 2 * total)
    for k in range(len(counts)):
        open_line(target, k, counts[k])
    for k in range(len(counts)):
        for p in range(source.start[k], source.end[k]):
            put(target, source.index[p], k, source.value[p])
    return total


@jit
def _mark_busy(triangle: Triangle, order: int) -> None:
    for word in range(len(triangle.busy)):
        bits = 0
        for k in range(word << 6, min((word + 1) << 6, order)):
            bits |= (line_length(triangle.lines, k) > 0) << (k & 63)
        triangle.busy[word] = bits


@jit
def factorise(state: Elimination, factors: Factors, matrix: SparseMatrix, basic: Ints) -> int:
    """Factor the columns `basic` of a matrix that ends in an identity.

    Dependent columns are replaced in `basic` by columns of that identity. Returns how many.
    `factors.order` may have been lowered since the factors were made.
    """
    order = factors.order
    take_singletons(state, factors, matrix, basic)
    if state.pivots < order and eliminate_sparse(state, factors, matrix, basic):
        eliminate_dense(state, factors)
    rank = state.pivots
    _repair(state, factors, matrix, basic)

    room = _count_nucleus(state, rank)
    for position in range(order):
        room += matrix.start[basic[position] + 1] - matrix.start[basic[position]] - 1
    reset_lines(factors.lower_cols.lines, room)
    reset_lines(factors.upper_cols.lines, room)
    _copy_basis(state, factors, matrix, basic)
    _copy_nucleus(state, factors, rank)
    entries = _transpose(
        factors.lower_cols.lines, factors.lower_rows.lines, state.row_count[:order]
    )
    entries += _transpose(
        factors.upper_cols.lines, factors.upper_rows.lines, state.row_count[:order]
    )
    _mark_busy(factors.lower_cols, order)
    _mark_busy(factors.lower_rows, order)
    _mark_busy(factors.upper_cols, order)
    _mark_busy(factors.upper_rows, order)

    factors.work.slots, factors.nonzeros = order, order + entries
    nucleus = order - state.singletons
    factors.effort = 2000 + 40 * order + 15 * entries + 200 * nucleus + 2 * state.effort
    return order - rank
