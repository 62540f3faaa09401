"""Sparse LU with the Forrest-Tomlin update: the fastest package, and the default.

Forrest and Tomlin (1972) replace a column of U by the spike `L^-1 a`, move it and its pivot row
to the end, and eliminate that row with the rows below. Here the pair takes a new slot and leaves
its old one dead. The spike becomes U's last column, the multipliers become L's last row, and the
solves are the same two sweeps as before, over one more slot.
"""

from basis_packages.lu.elimination import SMALLEST_PIVOT, Elimination, new_elimination
from basis_packages.lu.factorise import factorise
from basis_packages.lu.factors import (
    Factors,
    factor_bytes,
    load_positions,
    load_rows,
    new_factors,
    unload_positions,
    unload_rows,
)
from basis_packages.lu.pattern import lu_pattern
from basis_packages.lu.sweep import (
    Triangle,
    list_nonzeros,
    set_bit,
    sweep_backward,
    sweep_forward,
)
from xmpy.basis.contract import REFACTOR, REFUSED, UPDATED
from xmpy.jit.arrays import Floats, Ints
from xmpy.jit.kernel import jit
from xmpy.jit.struct import struct
from xmpy.sparse.lines import append, line_length, open_line, put, remove
from xmpy.sparse.matrix import SparseMatrix
from xmpy.sparse.memory import floats, ints
from xmpy.sparse.vector import DROP, SparseVector

REFACTOR_INTERVAL = None  # `update` decides, from counted work
FACTORS = ("L", "U")

# The new pivot can be found in two ways. If they differ by this share, the factors have decayed.
PIVOT_AGREEMENT = 1e-7
# What the updates cost in all, for each entry of theirs that a backward sweep visits.
UPDATE_BURDEN = 2


@struct
class Kept:
    """A half-finished solve, packed: `value[k]` is in slot `slot[k]`, in rising order."""

    count: int
    slot: Ints
    value: Floats


@struct
class ForrestTomlin:
    matrix: SparseMatrix
    elimination: Elimination
    factors: Factors
    spike: Kept  # L^-1 of the entering column
    row: Kept  # the leaving position's row of (U D)^-1
    burden: int  # effort spent on updates since the factorisation


@jit
def _new_kept(slots: int) -> Kept:
    kept = Kept()
    kept.slot, kept.value = ints(slots + 1), floats(slots + 1)
    return kept


@jit
def create(matrix: SparseMatrix) -> ForrestTomlin:
    state, order = ForrestTomlin(), matrix.rows
    spare = min(32 + 4 * order, 512 + order // 16)  # each update takes a slot
    state.matrix = matrix
    state.elimination, state.factors = new_elimination(order), new_factors(order, spare)
    state.spike, state.row = _new_kept(order + spare), _new_kept(order + spare)
    return state


@jit
def factor(state: ForrestTomlin, basic: Ints) -> int:
    state.burden = 0
    return factorise(state.elimination, state.factors, state.matrix, basic)


@jit
def _keep(factors: Factors, kept: Kept) -> None:
    work, count = factors.work, 0
    for k in range(list_nonzeros(work)):
        slot = work.found[k]
        kept.slot[count], kept.value[count] = slot, work.values[slot]
        count += (abs(work.values[slot]) > DROP) & (factors.inverse_pivot[slot] != 0.0)
    kept.count = count


@jit
def ftran(state: ForrestTomlin, vector: SparseVector, keep: bool) -> None:
    factors = state.factors
    load_rows(factors, vector)
    sweep_forward(factors.lower_cols, factors.work)
    if keep:
        _keep(factors, state.spike)
    state.burden += sweep_backward(factors.upper_cols, factors.work, factors.order)
    unload_positions(factors, vector)


@jit
def btran(state: ForrestTomlin, vector: SparseVector, keep: bool) -> None:
    factors = state.factors
    load_positions(factors, vector)
    sweep_forward(factors.upper_rows, factors.work)
    if keep:
        _keep(factors, state.row)
    state.burden += sweep_backward(factors.lower_rows, factors.work, factors.order)
    unload_rows(factors, vector)


@jit
def _kept_dot(left: Kept, right: Kept, zeros: Floats) -> float:
    for k in range(left.count):
        zeros[left.slot[k]] = left.value[k]
    total = 0.0
    for k in range(right.count):
        total += zeros[right.slot[k]] * right.value[k]
    for k in range(left.count):
        zeros[left.slot[k]] = 0.0
    return total


@jit
def _retire(factors: Factors, slot: int) -> None:
    """Take a slot's row and column out of U.

    The row's entries stay in the column-wise copy, since finding them would be slow. What they
    add to the dead slot in an FTRAN is wiped out by its inverse pivot of zero.
    """
    cols, rows = factors.upper_cols.lines, factors.upper_rows.lines
    factors.nonzeros -= line_length(rows, slot)
    for p in range(cols.start[slot], cols.end[slot]):
        if factors.inverse_pivot[cols.index[p]] != 0.0:
            remove(rows, cols.index[p], slot)
            factors.nonzeros -= 1
    cols.end[slot], rows.end[slot] = cols.start[slot], rows.start[slot]
    factors.inverse_pivot[slot] = 0.0


@jit
def _add_line(along: Triangle, across: Triangle, new: int, kept: Kept, scale: float) -> None:
    """Add line `new` to both copies of a triangle."""
    open_line(along.lines, new, kept.count)
    set_bit(along.busy, new)
    for k in range(kept.count):
        slot, value = kept.slot[k], kept.value[k] * scale
        put(along.lines, new, slot, value)
        append(across.lines, slot, new, value)
        set_bit(across.busy, slot)


@jit
def _leave_out(kept: Kept, slot: int) -> None:
    for k in range(kept.count):
        if kept.slot[k] == slot:
            kept.count -= 1
            kept.slot[k], kept.value[k] = kept.slot[kept.count], kept.value[kept.count]
            return


@jit
def update(state: ForrestTomlin, position: int, entering: int, column: SparseVector) -> int:
    factors = state.factors
    old, new = factors.position_slot[position], factors.work.slots
    old_pivot = 1.0 / factors.inverse_pivot[old]
    pivot = old_pivot * _kept_dot(state.row, state.spike, factors.work.values)
    error = abs(pivot - old_pivot * column.values[position])
    stable = abs(pivot) > SMALLEST_PIVOT and error <= PIVOT_AGREEMENT * abs(pivot)
    if not stable or new == len(factors.inverse_pivot):
        return REFUSED

    _retire(factors, old)
    _leave_out(state.spike, old)
    _add_line(factors.lower_rows, factors.lower_cols, new, state.row, -old_pivot)
    _add_line(factors.upper_cols, factors.upper_rows, new, state.spike, 1.0 / pivot)
    factors.position_slot[position], factors.slot_position[new] = new, position
    factors.inverse_pivot[new] = 1.0 / pivot
    factors.work.slots += 1
    factors.nonzeros += state.row.count - 1 + state.spike.count

    # The cost of an iteration is least if we refactor when the updates have cost as much.
    full = new + 1 == len(factors.inverse_pivot)
    return REFACTOR if full or UPDATE_BURDEN * state.burden > factors.effort else UPDATED


@jit
def measure(state: ForrestTomlin, out: Floats) -> None:
    out[0], out[1] = state.factors.nonzeros, factor_bytes(state.factors)


@jit
def pattern(state: ForrestTomlin, factor: int, rows: Ints, cols: Ints) -> int:
    return lu_pattern(state.factors, factor, rows, cols)
