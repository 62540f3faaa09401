"""Solving a row for one of its columns, and putting that into the other rows and the objective."""

from xmpy.jit.kernel import jit, jit_apart
from xmpy.presolve.bounds import lend_bounds
from xmpy.presolve.edits import (
    add_to_entry,
    drop_col,
    drop_row,
    index_row,
    push_col,
    push_row,
    set_col_bounds,
    subtract_row_cost,
    tell_rows,
)
from xmpy.presolve.tape import EXCHANGE, SUBSTITUTION, Rebuilt, pop, pop_rest, push
from xmpy.presolve.workspace import DOUBLETON, Workspace, col_span, row_span, times

# A pivot is at least this share of the largest entry of its row, or else of its column.
THRESHOLD = 0.01
# No pivot is below this share of its row's largest entry: the column's value is found through it.
ROW_THRESHOLD = 1e-4


@jit_apart
def _eliminate(w: Workspace, i: int, j: int, pivot: float, side: float) -> None:
    """Subtract `row i = side` from the other rows of column j, which is left as it is; drop row i.

    Adding entries may move any line, so they are addressed by their offset in it.
    """
    rows, cols, cost = w.rows.lines, w.cols.lines, w.cost[j]
    subtract_row_cost(w, i, cost / pivot, side)
    w.cost[j] = cost
    row_span(w, i)
    col_span(w, j)
    for k in range(w.cols.count[j]):
        target, factor = cols.index[cols.start[j] + k], -cols.value[cols.start[j] + k] / pivot
        if target == i:
            continue
        indexed = index_row(w, target, w.rows.count[i])
        for q in range(w.rows.count[i]):
            p = rows.start[i] + q
            if rows.index[p] != j:
                add_to_entry(w, target, rows.index[p], factor * rows.value[p], indexed)
        w.rows.lower[target] += factor * side
        w.rows.upper[target] += factor * side
    drop_row(w, i)


@jit_apart
def substitute(w: Workspace, i: int, j: int, pivot: float, side: float) -> None:
    """Remove column j, whose bounds must not matter, by means of the equation `row i = side`."""
    push_col(w, j, i)
    push_row(w, i, j)
    push(w.tape, i, side)
    push(w.tape, j, pivot)
    push(w.tape, SUBSTITUTION, w.cost[j])
    _eliminate(w, i, j, pivot, side)
    drop_col(w, j)


@jit
def undo_substitution(r: Rebuilt, cost: float) -> None:
    j, pivot = pop(r.tape)
    i, side = pop(r.tape)
    r.x[j] = pop_rest(r.tape, side, r.x) / pivot
    r.duals[i] = pop_rest(r.tape, cost, r.duals) / pivot
    r.reduced[j], r.col_basic[j], r.row_basic[i] = 0.0, True, False


@jit
def exchange(w: Workspace, i: int, j: int, pivot: float) -> None:
    """Column j, whose bounds must not matter, becomes the activity of row i over `pivot`.

    It keeps its entries and its cost, and the inequality turns into its bounds.
    """
    push_row(w, i, j)
    push(w.tape, i, 0.0)
    push(w.tape, j, 0.0)
    push(w.tape, EXCHANGE, pivot)
    _eliminate(w, i, j, pivot, 0.0)
    lower, upper = times(1.0 / pivot, w.rows.lower[i], w.rows.upper[i])
    set_col_bounds(w, j, lower, upper)
    tell_rows(w, j)
    w.stands_for[j] = i + 1


@jit
def undo_exchange(r: Rebuilt, pivot: float) -> None:
    """The row takes over the column's status and reduced cost, and the column is basic."""
    j, i = pop(r.tape)[0], pop(r.tape)[0]
    r.x[j] = pop_rest(r.tape, pivot * r.x[j], r.x) / pivot
    r.duals[i], r.row_basic[i] = 0.0 if r.col_basic[j] else r.reduced[j] / pivot, r.col_basic[j]
    r.reduced[j], r.col_basic[j] = 0.0, True


@jit
def remove_doubleton(w: Workspace, i: int) -> None:
    """In `a x + b y = side`, the shorter column lends its bounds to the other, and goes."""
    lines, side = w.rows.lines, w.rows.lower[i]
    p = row_span(w, i)[0]
    q = p + 1
    if w.cols.count[lines.index[q]] < w.cols.count[lines.index[p]]:
        p, q = q, p
    if abs(lines.value[p]) < THRESHOLD * abs(lines.value[q]):
        p, q = q, p
    j, a, kept, b = lines.index[p], lines.value[p], lines.index[q], lines.value[q]
    if abs(b) < ROW_THRESHOLD * abs(a):
        return
    low, high = times(-a / b, w.cols.lower[j], w.cols.upper[j])
    if lend_bounds(w, (i, kept, b), (j, a), low + side / b, high + side / b):
        w.tally[DOUBLETON] += 1
        substitute(w, i, j, a, side)
