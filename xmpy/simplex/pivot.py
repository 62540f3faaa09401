"""The steps of a pivot that all pivoting methods have in common."""

from xmpy.basis.covering import xbtran, xftran, xupdat
from xmpy.basis.ledger import PRICING, begin, count_iteration
from xmpy.kernel.jit import jit
from xmpy.kernel.matrix import add_column
from xmpy.kernel.vector import clear, set_unit
from xmpy.simplex.row_copy import price, set_priced
from xmpy.simplex.state import STAY, Simplex
from xmpy.simplex.values import SMALL_PIVOT, place

# The pivot comes from both the row and the column. They should agree to this share.
PIVOT_AGREEMENT = 1e-7
# On new factors nothing better is to be had, so this much is let pass.
FRESH_AGREEMENT = 1e-3


@jit
def compute_row(s: Simplex, position: int) -> None:
    set_unit(s.row, position)
    xbtran(s.inverse, s.row, True)


@jit
def compute_pivot_row(s: Simplex, listed: bool) -> None:
    begin(s.ledger, PRICING)
    products = price(s.row_copy, s.row, s.pivot_row, listed)
    s.effort += products
    s.work += products + min(6 * s.pivot_row.count, 2 * s.total)


@jit
def compute_column(s: Simplex, entering: int) -> None:
    clear(s.column)
    add_column(s.matrix, entering, 1.0, s.column)
    xftran(s.inverse, s.column, True)


@jit
def pivot_is_sound(s: Simplex, from_row: float, from_column: float) -> bool:
    """If not, either new factors have been called for, or the candidate should be put aside."""
    agreement = PIVOT_AGREEMENT if s.inverse.updates > 0 else FRESH_AGREEMENT
    if not abs(from_row - from_column) < agreement * abs(from_column):
        s.stale = s.inverse.due = s.inverse.updates > 0
    elif abs(from_column) >= s.smallest_pivot:
        return True
    s.rejected += 1
    return False


@jit
def update_reduced_costs(s: Simplex, step: float) -> None:
    """`reduced -= step * pivot_row`, which uses the pivot row up."""
    pivot_row, reduced = s.pivot_row, s.reduced
    index, values = pivot_row.index, pivot_row.values
    if 6 * pivot_row.count > s.total:
        for j in range(s.total):
            reduced[j] -= step * values[j]
            values[j] = 0.0
    else:
        for k in range(pivot_row.count):
            reduced[index[k]] -= step * values[index[k]]
            values[index[k]] = 0.0
    pivot_row.count = 0


@jit
def end_iteration(s: Simplex, moved: bool) -> None:
    count_iteration(s.ledger)
    solved = s.row.count + s.column.count
    s.effort += 8 * solved + 200
    s.work += 2000 + int(solved * (20.0 + 3.0 * s.ledger.reading[0] / max(s.rows, 1)))
    s.stalls = 0 if moved else s.stalls + 1
    s.fresh, s.smallest_pivot = False, SMALL_PIVOT


@jit
def exchange(s: Simplex, position: int, entering: int, value: float, leaves_high: bool) -> None:
    """`entering` becomes basic with this value, and the variable at `position` goes to a bound."""
    leaving = s.basic[position]
    xupdat(s.inverse, position, entering, s.column)
    s.position[entering], s.position[leaving] = position, -1
    s.move[entering], s.reduced[entering] = STAY, 0.0
    s.basic_x[position] = value
    s.basic_lower[position], s.basic_upper[position] = s.lower[entering], s.upper[entering]
    place(s, leaving, leaves_high)
    set_priced(s.row_copy, entering, False)
    set_priced(s.row_copy, leaving, s.move[leaving] != STAY)
