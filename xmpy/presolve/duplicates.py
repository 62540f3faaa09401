"""Rows, and columns, that are multiples of one another. They are found by hashing."""

import numpy as np

from xmpy.jit.arrays import INF, Floats, Ints, Longs
from xmpy.jit.kernel import jit
from xmpy.jit.machine import float_bits, highest_bit
from xmpy.presolve.columns import STRICT, fix_column
from xmpy.presolve.slacks import split
from xmpy.presolve.tape import (
    DUPLICATE_COLUMN,
    DUPLICATE_ROW,
    Rebuilt,
    pop,
    pop_dot,
    push,
    rests_high,
)
from xmpy.presolve.workspace import (
    COL_TWIN,
    DOMINATED,
    ROW_TWIN,
    Side,
    Workspace,
    col_span,
    drop_col,
    drop_row,
    is_close,
    push_row,
    row_span,
    set_col_bounds,
    set_row_bounds,
    times,
)
from xmpy.sparse.memory import floats, ints, longs
from xmpy.sparse.noise import scramble

# Entries are proportional if they agree to this share.
PROPORTIONAL = 1e-12
# Lines further apart in size are left alone, since tolerances would not carry over.
LARGEST_FACTOR = 1e4


@jit
def _signature(side: Side, k: int) -> tuple[int, float]:
    """A hash of the line's direction, and its entry of lowest index, by which it was divided."""
    lines = side.lines
    lead = lines.start[k]
    for p in range(lines.start[k], lines.end[k]):
        if lines.index[p] < lines.index[lead]:
            lead = p
    code = np.int64(0)
    scale = 1.2345678 / lines.value[lead]  # round ratios would lie at the edge of a cut
    for p in range(lines.start[k], lines.end[k]):
        code += scramble((float_bits(lines.value[p] * scale) & (-1 << 31)) + lines.index[p])
    return int(code), lines.value[lead]


@jit
def _is_multiple(side: Side, k: int, twin: int, factor: float, zeros: Floats) -> bool:
    lines = side.lines
    if side.count[k] != side.count[twin] or not 1 / LARGEST_FACTOR <= abs(factor) <= LARGEST_FACTOR:
        return False
    same = True
    for p in range(lines.start[twin], lines.end[twin]):
        zeros[lines.index[p]] = factor * lines.value[p]
    for p in range(lines.start[k], lines.end[k]):
        same &= abs(zeros[lines.index[p]] - lines.value[p]) <= PROPORTIONAL * abs(lines.value[p])
    for p in range(lines.start[twin], lines.end[twin]):
        zeros[lines.index[p]] = 0.0
    return same


@jit
def _merge_rows(w: Workspace, k: int, twin: int, factor: float) -> None:
    """Row k is `factor` times its twin, which takes over its bounds."""
    old_lower, old_upper = w.rows.lower[twin], w.rows.upper[twin]
    low, high = times(1.0 / factor, w.rows.lower[k], w.rows.upper[k])
    lower, upper = max(low, old_lower), min(high, old_upper)
    if is_close(lower, upper):
        lower = upper = lower if lower == old_lower else upper
    if lower > upper:
        return
    w.tally[ROW_TWIN] += 1
    push_row(w, twin, -1)
    push(w.tape, lower > old_lower, lower)
    push(w.tape, upper < old_upper, upper)
    push(w.tape, k, 0.0)
    push(w.tape, twin, 0.0)
    push(w.tape, DUPLICATE_ROW, factor)
    drop_row(w, k)
    set_row_bounds(w, twin, lower, upper)


@jit
def undo_duplicate_row(r: Rebuilt, factor: float) -> None:
    """The dual belongs to the row whose bound is the one that holds."""
    twin, k = pop(r.tape)[0], pop(r.tape)[0]
    upper_lent, upper = pop(r.tape)
    lower_lent, lower = pop(r.tape)
    high = rests_high(pop_dot(r.tape, r.x), r.duals[twin], lower, upper)
    if not r.row_basic[twin] and (upper_lent if high else lower_lent):
        r.duals[k], r.duals[twin] = r.duals[twin] / factor, 0.0
        r.row_basic[k], r.row_basic[twin] = False, True


@jit
def _fix_if_dearer(w: Workspace, k: int, twin: int, factor: float) -> bool:
    """Fix column k if its twin, which has no bound in the way, does the same for less."""
    extra = w.cost[k] - factor * w.cost[twin]
    bound = w.cols.lower[k] if extra > 0.0 else w.cols.upper[k]
    way_out = w.cols.upper[twin] if extra * factor > 0.0 else w.cols.lower[twin]
    if abs(extra) <= STRICT * abs(w.cost[k]) or abs(bound) == INF or abs(way_out) < INF:
        return False
    w.tally[DOMINATED] += 1
    fix_column(w, k, bound)
    return True


@jit
def _merge_columns(w: Workspace, k: int, twin: int, factor: float) -> None:
    """Column k is `factor` times its twin. At equal cost, the twin stands for both."""
    if abs(w.cost[k] - factor * w.cost[twin]) > PROPORTIONAL * abs(w.cost[k]):
        if not _fix_if_dearer(w, k, twin, factor):
            _fix_if_dearer(w, twin, k, 1.0 / factor)
        return
    w.tally[COL_TWIN] += 1
    low, high = times(factor, w.cols.lower[k], w.cols.upper[k])
    push(w.tape, 0, low)
    push(w.tape, k, high)
    push(w.tape, 0, w.cols.lower[twin])
    push(w.tape, twin, w.cols.upper[twin])
    push(w.tape, DUPLICATE_COLUMN, factor)
    drop_col(w, k)
    set_col_bounds(w, twin, w.cols.lower[twin] + low, w.cols.upper[twin] + high)


@jit
def undo_duplicate_column(r: Rebuilt, factor: float) -> None:
    twin, upper = pop(r.tape)
    lower = pop(r.tape)[1]
    k, high = pop(r.tape)
    ranges = (lower, upper), (pop(r.tape)[1], high)
    share, basic = split(r.x[twin], r.col_basic[twin] != 0, r.reduced[twin], ranges[0], ranges[1])
    r.x[k], r.x[twin], r.reduced[k] = share / factor, r.x[twin] - share, factor * r.reduced[twin]
    r.col_basic[twin], r.col_basic[k] = basic == 1, basic == 2


@jit
def _table_slot(table: Ints, codes: Longs, code: int) -> int:
    """Open addressing. The table holds line numbers plus one."""
    slot = code & (len(table) - 1)
    while table[slot] != 0 and codes[table[slot] - 1] != code:
        slot = (slot + 1) & (len(table) - 1)
    return slot


@jit
def remove_duplicates(w: Workspace, of_rows: bool) -> None:
    side, other = (w.rows, w.cols) if of_rows else (w.cols, w.rows)
    size = len(side.count)
    table, codes, leads = ints(4 << highest_bit(side.living + 1)), longs(size), floats(size)
    zeros = floats(len(other.count))
    for k in range(size):
        if not side.alive[k] or side.count[k] == 0:
            continue
        row_span(w, k) if of_rows else col_span(w, k)
        codes[k], leads[k] = _signature(side, k)
        slot = _table_slot(table, codes, codes[k])
        twin = table[slot] - 1
        if twin >= 0 and _is_multiple(side, k, twin, leads[k] / leads[twin], zeros):
            if of_rows:
                _merge_rows(w, k, twin, leads[k] / leads[twin])
            else:
                _merge_columns(w, k, twin, leads[k] / leads[twin])
        if side.alive[k]:
            table[slot] = k + 1
