"""Fixed, empty and dominated columns."""

from xmpy.jit.arrays import INF
from xmpy.jit.kernel import jit, jit_apart
from xmpy.presolve.edits import drop_col, drop_row, move_origin, push_col, push_row
from xmpy.presolve.tape import ESCAPING_COLUMN, FIXED_COLUMN, Rebuilt, pop, pop_rest, push
from xmpy.presolve.workspace import DOMINATED, FIXED, Workspace, col_span


@jit_apart
def fix_column(w: Workspace, j: int, value: float) -> None:
    push_col(w, j, -1)
    push(w.tape, j, value)
    push(w.tape, FIXED_COLUMN, w.cost[j])
    move_origin(w, j, value)
    drop_col(w, j)


@jit
def undo_fixed_column(r: Rebuilt, cost: float) -> None:
    j, value = pop(r.tape)
    r.x[j] = value
    r.reduced[j] = pop_rest(r.tape, cost, r.duals)


@jit
def count_locks(w: Workspace, j: int) -> tuple[int, int]:
    """How many rows can stop column j on its way down, and on its way up: 0, 1 or more."""
    lines, down, up = w.cols.lines, 0, 0
    first, last = col_span(w, j)
    for p in range(first, last):
        has_lower, has_upper = (
            w.rows.lower[lines.index[p]] > -INF,
            w.rows.upper[lines.index[p]] < INF,
        )
        down += has_lower if lines.value[p] > 0.0 else has_upper
        up += has_upper if lines.value[p] > 0.0 else has_lower
        if down > 1 and up > 1:
            break
    return down, up


@jit
def _drop_escaping(w: Workspace, j: int, way: float) -> None:
    """A column that costs nothing, and can go on for ever, can satisfy all of its rows."""
    lines = w.cols.lines
    first, last = col_span(w, j)
    for p in range(first, last):
        i = lines.index[p]
        push_row(w, i, j)
        push(w.tape, 0, w.rows.lower[i] if way * lines.value[p] > 0.0 else w.rows.upper[i])
        push(w.tape, i, lines.value[p])
        drop_row(w, i)
    start = w.cols.lower[j] if way > 0.0 else w.cols.upper[j]
    push(w.tape, last - first, start if abs(start) < INF else 0.0)
    push(w.tape, j, 0.0)
    push(w.tape, ESCAPING_COLUMN, way)
    drop_col(w, j)


@jit
def undo_escaping_column(r: Rebuilt, way: float) -> None:
    """It goes just as far as the most demanding row needs, and is basic in that row's place."""
    j = pop(r.tape)[0]
    count, r.x[j] = pop(r.tape)
    binding = -1
    for _ in range(count):
        i, value = pop(r.tape)
        needed = pop_rest(r.tape, pop(r.tape)[1], r.x) / value
        if way * needed > way * r.x[j]:
            r.x[j], binding = needed, i
    if binding >= 0:
        r.col_basic[j], r.row_basic[binding] = True, False


@jit
def reduce_column(w: Workspace, j: int) -> None:
    """Remove a column that is fixed, or that no row keeps from going where its cost wants it."""
    lower, upper, cost = w.cols.lower[j], w.cols.upper[j], w.cost[j]
    if lower == upper:
        w.tally[FIXED] += 1
        fix_column(w, j, lower)
        return
    down, up = count_locks(w, j)
    falls, rises = down == 0 and cost >= 0.0, up == 0 and cost <= 0.0
    if falls and lower > -INF:
        fix_column(w, j, lower)
    elif rises and upper < INF:
        fix_column(w, j, upper)
    elif (falls or rises) and cost == 0.0:
        _drop_escaping(w, j, -1.0 if falls else 1.0)
    w.tally[DOMINATED] += not w.cols.alive[j]
