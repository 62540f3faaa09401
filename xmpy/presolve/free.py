"""Columns that are free, or that their rows keep within bounds. Each can take a row with it."""

from xmpy.jit.arrays import INF
from xmpy.jit.kernel import jit
from xmpy.model.problem import ROUND_OFF
from xmpy.presolve.columns import count_locks
from xmpy.presolve.edits import entry_at, index_row
from xmpy.presolve.side import is_worth_reading, tidy_span
from xmpy.presolve.substitution import ROW_THRESHOLD, THRESHOLD, exchange, substitute
from xmpy.presolve.workspace import (
    AGGREGATED,
    EXCHANGED,
    FREE_SINGLETON,
    Workspace,
    at_most,
    col_span,
    know_activity,
    needed_bounds,
    row_span,
    times,
)

# A substitution may add this many more nonzeros than it removes.
FILL_LIMIT = 3
LONGEST_FREE = 20
# It may not lengthen a column that has more entries than this: the barrier pays for their square.
DENSE = 100
# A larger term cannot be taken out of a sum again: too little would be left of the others.
LARGEST_TERM = 1e8


@jit
def _others(total: float, infinite: int, own: float, unbounded: float) -> float:
    """An activity bound without one column's term."""
    if abs(own) == INF:
        return total if infinite == 1 else unbounded
    return total - own if infinite == 0 and abs(own) < LARGEST_TERM else unbounded


@jit
def _range_by_pair(w: Workspace, j: int, first: int) -> tuple[float, float]:
    """What follows for column j if its two rows differ only in it: t >= |a x - b| gives t >= 0."""
    rows, cols = w.rows.lines, w.cols.lines
    i, twin = cols.index[first], cols.index[first + 1]
    if not 1 < w.rows.count[i] == w.rows.count[twin]:
        return -INF, INF
    start, end = tidy_span(w.rows, w.cols, i)
    p = start if rows.index[start] != j else start + 1
    factor = entry_at(w, twin, rows.index[p], False) / rows.value[p]
    left = cols.value[first + 1] - factor * cols.value[first]
    if factor == 0.0 or abs(left) < THRESHOLD * abs(cols.value[first + 1]):
        return -INF, INF
    indexed = index_row(w, twin, end - start)
    for p in range(start, end):
        error = entry_at(w, twin, rows.index[p], indexed) - factor * rows.value[p]
        if rows.index[p] != j and abs(error) > ROUND_OFF * abs(factor * rows.value[p]):
            return -INF, INF
    low, high = times(-factor, w.rows.lower[i], w.rows.upper[i])
    return times(1.0 / left, w.rows.lower[twin] + low, w.rows.upper[twin] + high)


@jit
def _is_implied_free(w: Workspace, j: int) -> bool:
    """Whether the rows, with the bounds of their other columns, keep column j within its own."""
    lines, lower, upper = w.cols.lines, w.cols.lower[j], w.cols.upper[j]
    needed = needed_bounds(w, j)
    lower_implied, upper_implied = needed[0] == -INF, needed[1] == INF
    first, last = col_span(w, j)
    for p in range(first, last):
        if lower_implied and upper_implied:
            break
        i = lines.index[p]
        if not (w.known[i] or is_worth_reading(w.rows, i)):
            continue
        know_activity(w, i)
        if w.least_infinite[i] > 1 and w.most_infinite[i] > 1:
            continue
        own_least, own_most = times(lines.value[p], lower, upper)
        least = _others(w.least[i], w.least_infinite[i], own_least, -INF)
        most = _others(w.most[i], w.most_infinite[i], own_most, INF)
        low, high = times(1.0 / lines.value[p], w.rows.lower[i] - most, w.rows.upper[i] - least)
        lower_implied |= at_most(lower, low)
        upper_implied |= at_most(high, upper)
    if last - first == 2 and not (lower_implied and upper_implied):
        low, high = _range_by_pair(w, j, first)
        lower_implied |= at_most(lower, low)
        upper_implied |= at_most(high, upper)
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
def _fills_little(w: Workspace, i: int, j: int, removed: int) -> bool:
    """Whether solving row i for column j makes few more entries than are `removed`."""
    rows, cols, allowed = w.rows.lines, w.cols.lines, removed + FILL_LIMIT
    if w.cols.count[j] <= 2 and w.rows.count[i] - 1 <= allowed:
        return True
    first, last = row_span(w, i)
    allowed_dense = 0  # each of them loses its entry in row i
    for p in range(first, last):
        allowed_dense += w.cols.count[rows.index[p]] > DENSE
    for q in range(cols.start[j], cols.end[j]):
        if cols.index[q] == i:
            continue
        indexed = index_row(w, cols.index[q], last - first)
        for p in range(first, last):
            if entry_at(w, cols.index[q], rows.index[p], indexed) == 0.0:
                allowed -= 1
                allowed_dense -= w.cols.count[rows.index[p]] > DENSE
        if allowed < 0 or allowed_dense < 0:
            return False
    return True


@jit
def _is_worth_exchanging(w: Workspace, i: int, j: int, pivot: float) -> bool:
    """The dual simplex needs its boxed columns, and is slowed by a pivot in a row with a big M."""
    if w.cols.upper[j] - w.cols.lower[j] < w.rows.upper[i] - w.rows.lower[i] == INF:
        return False
    return _fills_little(w, i, j, w.rows.count[i]) and _is_stable(w, i, pivot, INF)


@jit
def remove_free_column(w: Workspace, j: int, by_any_row: bool) -> None:
    """Solve the shortest tight row for column j, or the shortest of all `by_any_row`."""
    if by_any_row and not (w.seemed_free[j] or w.needless[j]):
        return
    w.seemed_free[j] = _is_implied_free(w, j)
    if not w.seemed_free[j]:
        return
    lines, height, locks = w.cols.lines, w.cols.count[j], count_locks(w, j)
    best, shortest, largest = -1, len(w.cost) + 1, 0.0
    for p in range(lines.start[j], lines.end[j]):
        largest, length = max(largest, abs(lines.value[p])), w.rows.count[lines.index[p]]
        if length < shortest and (by_any_row or abs(_tight_side(w, j, p, locks)) < INF):
            best, shortest = p, length
    if best < 0:
        return
    i, pivot, side = lines.index[best], lines.value[best], _tight_side(w, j, best, locks)
    if abs(side) == INF:
        if _is_worth_exchanging(w, i, j, pivot):
            w.tally[EXCHANGED] += 1
            exchange(w, i, j, pivot)
    elif _fills_little(w, i, j, shortest + height - 1) and _is_stable(w, i, pivot, largest):
        w.tally[FREE_SINGLETON if height == 1 else AGGREGATED] += 1
        substitute(w, i, j, pivot, side)
