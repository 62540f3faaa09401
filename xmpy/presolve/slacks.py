"""Singleton columns that act as their row's slack."""

from xmpy.jit.arrays import INF
from xmpy.jit.kernel import jit
from xmpy.presolve.edits import drop_col, push_row, set_row_bounds
from xmpy.presolve.substitution import ROW_THRESHOLD
from xmpy.presolve.tape import SLACK_COLUMN, Rebuilt, is_on, pop, pop_dot, push, rests_high
from xmpy.presolve.workspace import SLACK, Workspace, col_span, times

Range = tuple[float, float]


@jit
def remove_slack(w: Workspace, j: int) -> None:
    """Widen the row by the column's range. Handing a cost on would spoil the dual's start."""
    p = col_span(w, j)[0]
    i, value = w.cols.lines.index[p], w.cols.lines.value[p]
    lower, upper = w.rows.lower[i], w.rows.upper[i]
    if w.cost[j] != 0.0 or abs(value) < ROW_THRESHOLD:
        return
    w.tally[SLACK] += 1
    push_row(w, i, j)
    push(w.tape, 0, lower)
    push(w.tape, 0, upper)
    push(w.tape, 0, w.cols.lower[j])
    push(w.tape, i, w.cols.upper[j])
    push(w.tape, j, 0.0)
    push(w.tape, SLACK_COLUMN, value)
    drop_col(w, j)
    least, most = times(value, w.cols.lower[j], w.cols.upper[j])
    set_row_bounds(w, i, lower - most, upper - least)


@jit
def resting(bounds: Range) -> float:
    """Where a variable is put, if nothing else decides."""
    return bounds[0] if bounds[0] > -INF else bounds[1] if bounds[1] < INF else 0.0


@jit
def split(total: float, basic: bool, dual: float, first: Range, second: Range) -> tuple[float, int]:
    """Write a variable of the reduced model as the sum of two, each in its range.

    Returns the second one's value, and which of them is basic: 0 for neither, 1 or 2.
    """
    lower, upper = first[0] + second[0], first[1] + second[1]
    high = rests_high(total, dual, lower, upper)
    if not basic and is_on(total, upper if high else lower):
        return second[1] if high else second[0], 0
    rest = resting(second)
    if first[0] <= total - rest <= first[1] and first[0] < first[1]:
        return rest, 1 if basic else 0
    return total - (first[0] if total - rest < first[0] else first[1]), 2 if basic else 0


@jit
def undo_slack_column(r: Rebuilt, value: float) -> None:
    """The reduced row's activity is the true row's, less the column's term."""
    j = pop(r.tape)[0]
    i, col_upper = pop(r.tape)
    col_lower, upper, lower = pop(r.tape)[1], pop(r.tape)[1], pop(r.tape)[1]
    term = times(-value, col_lower, col_upper)
    share, basic = split(
        pop_dot(r.tape, r.x), r.row_basic[i] != 0, r.duals[i], (lower, upper), term
    )
    r.x[j], r.reduced[j] = -share / value, -value * r.duals[i]
    r.row_basic[i], r.col_basic[j] = basic == 1, basic == 2
