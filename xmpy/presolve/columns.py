"""Fixed, empty and dominated columns."""

from xmpy.jit.arrays import INF, Floats
from xmpy.jit.kernel import jit, jit_apart
from xmpy.presolve.tape import ESCAPING_COLUMN, FIXED_COLUMN, Rebuilt, pop, pop_dot, push
from xmpy.presolve.workspace import (
    DOMINATED,
    FIXED,
    Workspace,
    col_span,
    drop_col,
    drop_row,
    push_col,
    push_row,
    set_row_bounds,
    times,
)
from xmpy.sparse.memory import floats

# A reduced cost counts as strictly of one sign from this size on.
STRICT = 1e-7


@jit_apart
def fix_column(w: Workspace, j: int, value: float) -> None:
    push_col(w, j, -1)
    push(w.tape, j, value)
    push(w.tape, FIXED_COLUMN, w.cost[j])
    w.offset += w.cost[j] * value
    lines = w.cols.lines
    for p in range(lines.start[j], lines.end[j]):
        w.rows.lower[lines.index[p]] -= lines.value[p] * value
        w.rows.upper[lines.index[p]] -= lines.value[p] * value
    drop_col(w, j)


@jit
def undo_fixed_column(r: Rebuilt, cost: float) -> None:
    j, value = pop(r.tape)
    r.x[j] = value
    r.reduced[j] = cost - pop_dot(r.tape, r.duals)


@jit
def count_locks(w: Workspace, j: int) -> tuple[int, int]:
    """How many rows can stop column j on its way down, and how many on its way up."""
    lines, down, up = w.cols.lines, 0, 0
    first, last = col_span(w, j)
    for p in range(first, last):
        has_lower, has_upper = (
            w.rows.lower[lines.index[p]] > -INF,
            w.rows.upper[lines.index[p]] < INF,
        )
        down += has_lower if lines.value[p] > 0.0 else has_upper
        up += has_upper if lines.value[p] > 0.0 else has_lower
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
        needed = (pop(r.tape)[1] - pop_dot(r.tape, r.x)) / value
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


@jit
def _bound_duals(w: Workspace, low: Floats, high: Floats) -> None:
    """Bounds on the duals, from the rows' senses and from singleton columns that lack a bound."""
    for i in range(len(low)):
        low[i] = -INF if w.rows.upper[i] < INF else 0.0
        high[i] = INF if w.rows.lower[i] > -INF else 0.0
    for j in range(len(w.cost)):
        if w.cols.alive[j] and w.cols.count[j] == 1:
            p = col_span(w, j)[0]
            i, cost = w.cols.lines.index[p], w.cost[j]
            least = cost if w.cols.lower[j] == -INF else -INF
            most = cost if w.cols.upper[j] == INF else INF
            least, most = times(1.0 / w.cols.lines.value[p], least, most)
            low[i], high[i] = max(low[i], least), min(high[i], most)


@jit
def remove_dominated(w: Workspace) -> None:
    """Fix columns, and make equations of rows, whose dual has the same sign in every solution."""
    low, high, lines = floats(len(w.known)), floats(len(w.known)), w.cols.lines
    _bound_duals(w, low, high)
    for i in range(len(low)):
        if low[i] > high[i] + STRICT and w.rows.alive[i]:
            return  # the duals have no solution
    for j in range(len(w.cost)):
        if not w.cols.alive[j]:
            continue
        least = most = w.cost[j]
        first, last = col_span(w, j)
        for p in range(first, last):
            down, up = times(lines.value[p], low[lines.index[p]], high[lines.index[p]])
            least, most = least - up, most - down
        margin = STRICT * (1.0 + abs(w.cost[j]))
        bound = w.cols.lower[j] if least > margin else w.cols.upper[j] if most < -margin else INF
        if abs(bound) < INF:
            w.tally[DOMINATED] += 1
            fix_column(w, j, bound)
    for i in range(len(low)):
        side = w.rows.lower[i] if low[i] > STRICT else w.rows.upper[i] if high[i] < -STRICT else INF
        if w.rows.alive[i] and abs(side) < INF and w.rows.lower[i] != w.rows.upper[i]:
            set_row_bounds(w, i, side, side)
