"""A row that follows from one other row and the bounds; or, in the dual, a column.

With y >= 0, the row x + y <= z makes x <= z redundant. A column that does no more than another in
every row, and costs no less, can stay at its lower bound if the other has no upper one.
"""

from xmpy.jit.arrays import INF
from xmpy.jit.kernel import jit
from xmpy.presolve.systems import System, given_range, release, wanted_range
from xmpy.presolve.workspace import COL_BY_COL, ROW_BY_ROW, Workspace, at_most, span
from xmpy.proof.grades import NOISE

# Lines further apart in size are left alone, since tolerances would not carry over.
LARGEST_FACTOR = 1e4
# These bound the work for one line.
MOST_RIVALS, LONGEST_COMPARED = 32, 64


@jit
def _most(s: System, j: int, value: float) -> float:
    """The most that `value` times variable j can be."""
    return value * s.high[j] if value > 0.0 else value * s.low[j] if value < 0.0 else 0.0


@jit
def _most_of_difference(
    w: Workspace, s: System, most: tuple[float, int], rival: int, factor: float
) -> float:
    """The most that the line in `s.zeros`, less `factor` times the rival, can be.

    `most` is that of the line alone: the finite terms' sum, and the count of the others.
    """
    lines, (total, infinite) = s.side.lines, most
    first, last = span(w, s.side, s.other, rival)
    for p in range(first, last):
        j = lines.index[p]
        old, new = s.zeros[j], s.zeros[j] - factor * lines.value[p]
        before, after = _most(s, j, old), _most(s, j, new if abs(new) > NOISE * abs(old) else 0.0)
        if after == INF:
            return INF
        infinite -= before == INF
        total += after - (before if before < INF else 0.0)
    return total if infinite == 0 else INF


@jit
def _spread(s: System, k: int, sign: float) -> tuple[tuple[float, int], int]:
    """Put `sign * line k` into `s.zeros`. Returns its most, and a variable that a rival needs.

    That is the rarest of those with no bound in the way, or else the rarest that has another line.
    """
    lines, total, infinite, best, best_rank = s.side.lines, 0.0, 0, -1, INF
    for p in range(lines.start[k], lines.end[k]):
        j = lines.index[p]
        s.zeros[j] = sign * lines.value[p]
        term, count = _most(s, j, s.zeros[j]), s.other.count[j]
        total += term if term < INF else 0.0
        infinite += term == INF
        rank = -1.0 / count if term == INF else float(count) if count > 1 else INF
        if rank < best_rank:
            best, best_rank = j, rank
    return (total, infinite), best


@jit
def _has_rival(w: Workspace, s: System, k: int, sign: float, limit: float) -> bool:
    """Whether `sign * line k <= limit` follows from another line, with one variable cancelled."""
    most, j = _spread(s, k, sign)
    if j < 0 or s.other.count[j] > MOST_RIVALS:
        return False
    crossing = s.other.lines
    first, last = span(w, s.other, s.side, j)
    for p in range(first, last):
        rival, factor = crossing.index[p], s.zeros[j] / crossing.value[p]
        if rival == k or not most[1] <= s.side.count[rival] <= LONGEST_COMPARED:
            continue
        lower, upper = given_range(w, s, rival)
        given = factor * (upper if factor > 0.0 else lower)
        if given < INF and 1.0 / LARGEST_FACTOR <= abs(factor) <= LARGEST_FACTOR:
            if at_most(given + _most_of_difference(w, s, most, rival, factor), limit):
                return True
    return False


@jit
def remove_if_dominated(w: Workspace, s: System, k: int) -> bool:
    """Returns whether an end of line k was released."""
    if s.side.count[k] > LONGEST_COMPARED or s.is_source[k]:
        return False
    lower, upper = wanted_range(w, s, k)
    released = False
    for sign, limit in (1.0, upper), (-1.0, -lower):
        if limit == INF or not s.side.alive[k]:
            continue
        first, last = span(w, s.side, s.other, k)
        found = _has_rival(w, s, k, sign, limit)
        for p in range(first, last):
            s.zeros[s.side.lines.index[p]] = 0.0
        if found:
            release(w, s, k, sign > 0.0, COL_BY_COL if s.dual else ROW_BY_ROW)
        released |= found
    return released
