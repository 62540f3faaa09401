"""Solving an equation for one of its columns: doubletons, free column singletons, aggregation."""

from xmpy.jit.arrays import INF
from xmpy.jit.kernel import jit
from xmpy.presolve.bounds import lend_bounds
from xmpy.presolve.columns import count_locks
from xmpy.presolve.tape import SUBSTITUTION, Rebuilt, pop, pop_dot, push
from xmpy.presolve.workspace import (
    AGGREGATED,
    DOUBLETON,
    FREE_SINGLETON,
    Workspace,
    col_span,
    drop_col,
    drop_row,
    is_close,
    know_activity,
    push_col,
    push_row,
    row_span,
    times,
)
from xmpy.sparse.lines import append, find, remove_at

# A pivot is at least this share of the largest entry of its row, or else of its column.
THRESHOLD = 0.01
# No pivot is below this share of its row's largest entry: the column's value is found through it.
ROW_THRESHOLD = 1e-4
# A sum that falls below this share of its terms has cancelled.
CANCELLATION = 1e-11
# An aggregation may add this many more nonzeros than it removes.
FILL_LIMIT = 3
LONGEST_AGGREGATED = 20


@jit
def _add_to_entry(w: Workspace, i: int, j: int, amount: float) -> None:
    rows, cols = w.rows.lines, w.cols.lines
    in_row = w.place[j]
    if in_row < 0:
        append(rows, i, j, amount)
        append(cols, j, i, amount)
        w.rows.count[i] += 1
        w.cols.count[j] += 1
        return
    p, q = rows.start[i] + in_row, find(cols, j, i)
    w.effort += (cols.end[j] - q) >> 2
    rows.value[p] = cols.value[q] = rows.value[p] + amount
    if abs(rows.value[p]) <= CANCELLATION * abs(amount):
        remove_at(cols, j, q)
        w.place[rows.index[rows.end[i] - 1]] = in_row
        remove_at(rows, i, p)
        w.rows.count[i] -= 1
        w.cols.count[j] -= 1


@jit
def _add_row(w: Workspace, source: int, factor: float, target: int, skip: int) -> None:
    """`row target += factor * row source`, leaving out column `skip`.

    Adding entries may move any row, so they are addressed by their offset in it.
    """
    rows = w.rows.lines
    first, last = row_span(w, target)
    for p in range(first, last):
        w.place[rows.index[p]] = p - first
    for k in range(w.rows.count[source]):
        j, value = rows.index[rows.start[source] + k], rows.value[rows.start[source] + k]
        if j != skip:
            _add_to_entry(w, target, j, factor * value)
        w.place[j] = -1
    for p in range(rows.start[target], rows.end[target]):
        w.place[rows.index[p]] = -1


@jit
def subtract_row_cost(w: Workspace, i: int, factor: float, side: float) -> None:
    """Take `factor` times the equation `row i = side` off the objective."""
    if factor == 0.0:
        return
    w.offset += factor * side
    first, last = row_span(w, i)
    for p in range(first, last):
        j, amount = w.rows.lines.index[p], factor * w.rows.lines.value[p]
        cost = w.cost[j] - amount
        w.cost[j] = cost if abs(cost) > CANCELLATION * abs(amount) else 0.0


@jit
def _substitute(w: Workspace, i: int, j: int, pivot: float, side: float) -> None:
    """Remove column j, whose bounds must not matter, by means of the equation `row i = side`."""
    push_col(w, j, i)
    push_row(w, i, j)
    push(w.tape, i, side)
    push(w.tape, j, pivot)
    push(w.tape, SUBSTITUTION, w.cost[j])
    subtract_row_cost(w, i, w.cost[j] / pivot, side)
    cols = w.cols.lines
    for k in range(w.cols.count[j]):
        target, factor = cols.index[cols.start[j] + k], -cols.value[cols.start[j] + k] / pivot
        if target != i:
            _add_row(w, i, factor, target, j)
            w.rows.lower[target] += factor * side
            w.rows.upper[target] += factor * side
    drop_row(w, i)
    drop_col(w, j)


@jit
def undo_substitution(r: Rebuilt, cost: float) -> None:
    j, pivot = pop(r.tape)
    i, side = pop(r.tape)
    r.x[j] = (side - pop_dot(r.tape, r.x)) / pivot
    r.duals[i] = (cost - pop_dot(r.tape, r.duals)) / pivot
    r.reduced[j], r.col_basic[j], r.row_basic[i] = 0.0, True, False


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
        _substitute(w, i, j, a, side)


@jit
def _others(total: float, infinite: int, own: float, unbounded: float) -> float:
    """An activity bound without one column's term."""
    if abs(own) == INF:
        return total if infinite == 1 else unbounded
    return total - own if infinite == 0 and abs(own) * CANCELLATION < 1e-3 else unbounded


@jit
def _is_implied_free(w: Workspace, j: int) -> bool:
    """Whether the rows, with the bounds of their other columns, keep column j within its own."""
    lines, lower, upper = w.cols.lines, w.cols.lower[j], w.cols.upper[j]
    lower_implied, upper_implied = lower == -INF, upper == INF
    first, last = col_span(w, j)
    for p in range(first, last):
        if lower_implied and upper_implied:
            break
        i = lines.index[p]
        know_activity(w, i)
        own_least, own_most = times(lines.value[p], lower, upper)
        least = _others(w.least[i], w.least_infinite[i], own_least, -INF)
        most = _others(w.most[i], w.most_infinite[i], own_most, INF)
        low, high = times(1.0 / lines.value[p], w.rows.lower[i] - most, w.rows.upper[i] - least)
        lower_implied |= low >= lower or is_close(low, lower)
        upper_implied |= high <= upper or is_close(high, upper)
    return lower_implied and upper_implied


@jit
def _tight_side(w: Workspace, j: int, p: int, locks: tuple[int, int]) -> float:
    """The bound at which the row of entry p holds at an optimum, if column j is free; else inf.

    An inequality is tight if it is the only row that stops j from going where its cost wants it.
    """
    i, positive = w.cols.lines.index[p], w.cols.lines.value[p] > 0.0
    lower, upper = w.rows.lower[i], w.rows.upper[i]
    below, above = (lower, upper) if positive else (upper, lower)
    if lower == upper or (locks[0] == 1 and w.cost[j] >= 0.0 and abs(below) < INF):
        return below
    return above if locks[1] == 1 and w.cost[j] <= 0.0 else INF


@jit
def _is_stable(w: Workspace, i: int, pivot: float, col_largest: float) -> bool:
    largest = 0.0
    first, last = row_span(w, i)
    for p in range(first, last):
        largest = max(largest, abs(w.rows.lines.value[p]))
    return abs(pivot) >= max(THRESHOLD * min(largest, col_largest), ROW_THRESHOLD * largest)


@jit
def _fill(w: Workspace, i: int, j: int) -> int:
    """How many more nonzeros there would be after substituting for j by row i."""
    rows, cols = w.rows.lines, w.cols.lines
    length, height = w.rows.count[i], w.cols.count[j]
    fill = (length - 1) * (height - 1) - length - height + 1
    if fill <= FILL_LIMIT:
        return fill
    for p in range(rows.start[i], rows.end[i]):
        w.place[rows.index[p]] = 0
    for q in range(cols.start[j], cols.end[j]):
        if cols.index[q] != i:
            first, last = row_span(w, cols.index[q])
            for p in range(first, last):
                fill -= w.place[rows.index[p]] == 0 and rows.index[p] != j
    for p in range(rows.start[i], rows.end[i]):
        w.place[rows.index[p]] = -1
    return fill


@jit
def remove_free_column(w: Workspace, j: int) -> None:
    """Substitute for a free or implied-free column, by the shortest of its tight rows."""
    lines, height, locks = w.cols.lines, w.cols.count[j], count_locks(w, j)
    best, shortest, largest = -1, len(w.cost) + 1, 0.0
    for p in range(lines.start[j], lines.end[j]):
        largest = max(largest, abs(lines.value[p]))
        if w.rows.count[lines.index[p]] < shortest and abs(_tight_side(w, j, p, locks)) < INF:
            best, shortest = p, w.rows.count[lines.index[p]]
    if best < 0 or not _is_implied_free(w, j):
        return
    i, pivot = lines.index[best], lines.value[best]
    if _is_stable(w, i, pivot, largest) and _fill(w, i, j) <= FILL_LIMIT:
        w.tally[FREE_SINGLETON if height == 1 else AGGREGATED] += 1
        _substitute(w, i, j, pivot, _tight_side(w, j, best, locks))
