"""A row that follows from one other row and the bounds: with y >= 0, x <= z from x + y <= z."""

from xmpy.jit.arrays import INF, Floats
from xmpy.jit.kernel import jit
from xmpy.presolve.edits import drop_row_bound
from xmpy.presolve.workspace import ROW_BY_ROW, Workspace, at_most, col_span, row_span
from xmpy.proof.grades import NOISE

# Rows further apart in size are left alone, since tolerances would not carry over.
LARGEST_FACTOR = 1e4
# These bound the work for one row.
MOST_RIVALS, LONGEST_COMPARED = 32, 64

# The most that a sum can be: the finite terms' sum, and the count of the others.
Most = tuple[float, int]


@jit
def _most(w: Workspace, j: int, value: float) -> float:
    """The most that `value` times column j can be."""
    return 0.0 if value == 0.0 else value * (w.cols.upper[j] if value > 0.0 else w.cols.lower[j])


@jit
def _most_of_difference(w: Workspace, row: Floats, most: Most, rival: int, factor: float) -> float:
    """The most that the row, less `factor` times the rival, can be. `most` is the row's own."""
    lines, (total, infinite) = w.rows.lines, most
    first, last = row_span(w, rival)
    for p in range(first, last):
        j = lines.index[p]
        old, new = row[j], row[j] - factor * lines.value[p]
        before, after = _most(w, j, old), _most(w, j, new if abs(new) > NOISE * abs(old) else 0.0)
        if after == INF:
            return INF
        infinite -= before == INF
        total += after - (before if before < INF else 0.0)
    return total if infinite == 0 else INF


@jit
def _spread(w: Workspace, i: int, sign: float, row: Floats) -> tuple[Most, int]:
    """Write `sign * row i` into `row`. Returns its most, and a column that a rival should have.

    That is the shortest with no bound in the way, or else the shortest that has another row.
    """
    lines, total, infinite, best, best_rank = w.rows.lines, 0.0, 0, -1, INF
    for p in range(lines.start[i], lines.end[i]):
        j = lines.index[p]
        row[j] = sign * lines.value[p]
        term, count = _most(w, j, row[j]), w.cols.count[j]
        total += term if term < INF else 0.0
        infinite += term == INF
        rank = -1.0 / count if term == INF else float(count) if count > 1 else INF
        if rank < best_rank:
            best, best_rank = j, rank
    return (total, infinite), best


@jit
def _has_rival(w: Workspace, i: int, sign: float, limit: float, row: Floats) -> bool:
    """Whether `sign * row i <= limit` follows from another row, with one column cancelled."""
    most, j = _spread(w, i, sign, row)
    if j < 0 or w.cols.count[j] > MOST_RIVALS:
        return False
    first, last = col_span(w, j)
    for p in range(first, last):
        rival, factor = w.cols.lines.index[p], row[j] / w.cols.lines.value[p]
        if rival == i or not most[1] <= w.rows.count[rival] <= LONGEST_COMPARED:
            continue
        given = factor * (w.rows.upper[rival] if factor > 0.0 else w.rows.lower[rival])
        if given < INF and 1.0 / LARGEST_FACTOR <= abs(factor) <= LARGEST_FACTOR:
            if at_most(given + _most_of_difference(w, row, most, rival, factor), limit):
                return True
    return False


@jit
def remove_if_dominated(w: Workspace, i: int, zeros: Floats) -> bool:
    """Returns whether row i lost a bound. `zeros` is scratch by column."""
    lower, upper, lost = w.rows.lower[i], w.rows.upper[i], False
    if w.rows.count[i] > LONGEST_COMPARED or lower == upper:
        return False
    for sign, limit in (1.0, upper), (-1.0, -lower):
        if limit == INF:
            continue
        first, last = row_span(w, i)
        found = _has_rival(w, i, sign, limit, zeros)
        for p in range(first, last):
            zeros[w.rows.lines.index[p]] = 0.0
        if found:
            drop_row_bound(w, i, sign > 0.0)
        lost |= found
    w.tally[ROW_BY_ROW] += not w.rows.alive[i]
    return lost
