"""The third step: when the nucleus has filled in, finish it as a dense matrix."""

from basis_packages.lu.elimination import SMALLEST_PIVOT, Elimination, take_pivot
from basis_packages.lu.factors import Factors
from xmpy.jit.arrays import Dense, Ints
from xmpy.jit.kernel import jit
from xmpy.jit.struct import struct
from xmpy.sparse.dense import subtract_multiple
from xmpy.sparse.heap import sort_descending
from xmpy.sparse.lines import line_length, open_line, put
from xmpy.sparse.memory import dense, ints
from xmpy.sparse.vector import DROP


@struct
class Tail:
    """`block[k]` is the column of `positions[k]`; its entry i is in row `rows[i]`."""

    block: Dense
    rows: Ints
    positions: Ints


@jit
def _gather(state: Elimination, factors: Factors) -> Tail:
    """The active matrix, with its shortest columns first to keep what zeros there are."""
    tail, size, cols = Tail(), factors.order - state.pivots, state.cols
    tail.block, tail.rows, tail.positions = dense(size, size), ints(size), ints(size)
    row_count = col_count = 0
    for k in range(factors.order):
        if factors.row_slot[k] < 0:
            tail.rows[row_count], state.seen[k] = k, row_count
            row_count += 1
        if factors.position_slot[k] < 0:
            tail.positions[col_count], state.col_max[k] = k, -line_length(cols, k)
            col_count += 1
    sort_descending(tail.positions, size, state.col_max)
    for k in range(size):
        for p in range(cols.start[tail.positions[k]], cols.end[tail.positions[k]]):
            tail.block[k, state.seen[cols.index[p]]] = cols.value[p]
    return tail


@jit
def _factor(tail: Tail) -> int:
    """LU in place, column by column, with partial pivoting. Returns the rank.

    Dependent columns are overwritten by later ones, so the first `rank` columns are the factors.
    """
    block, size, rank = tail.block, len(tail.rows), 0
    for k in range(size):
        column = block[k]
        for j in range(rank):
            if column[j] != 0.0:
                subtract_multiple(column, column[j], block[j], j + 1, size)
        best = rank
        for i in range(rank + 1, size):
            if abs(column[i]) > abs(column[best]):
                best = i
        if abs(column[best]) < SMALLEST_PIVOT:
            continue
        for j in range(size):
            block[j, rank], block[j, best] = block[j, best], block[j, rank]
        tail.rows[rank], tail.rows[best] = tail.rows[best], tail.rows[rank]
        tail.positions[rank] = tail.positions[k]
        for i in range(size):
            block[rank, i] = column[i] / column[rank] if i > rank else column[i]
        rank += 1
    return rank


@jit
def eliminate_dense(state: Elimination, factors: Factors) -> None:
    tail = _gather(state, factors)
    block, size, rank = tail.block, len(tail.rows), _factor(tail)
    for k in range(rank):
        slot = take_pivot(state, factors, tail.rows[k], tail.positions[k], block[k, k])
        open_line(state.lower, slot, size - k)
        open_line(state.upper, slot, rank - k)
        for i in range(k + 1, size):
            if abs(block[k, i]) > DROP:
                put(state.lower, slot, tail.rows[i], block[k, i])
        for j in range(k + 1, rank):
            if abs(block[j, k]) > DROP:
                put(state.upper, slot, tail.positions[j], block[j, k])
    state.effort += size * size * size // 24
