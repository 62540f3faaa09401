"""Tightening the bounds of columns, or of duals, and what follows from the tighter ones.

The model never gets these bounds. They would be work for the barrier, and a vertex that rested on
one would have no basis in the user's model. They only show that a constraint can go:

- if it holds wherever the bounds do, and no bound was derived from it;
- or if it holds with room to spare. A constraint that no feasible point touches does not shape
  the feasible set, as that is convex.
"""

from xmpy.jit.arrays import INF
from xmpy.jit.kernel import jit
from xmpy.presolve.edits import set_row_bounds
from xmpy.presolve.systems import System, given_range, release, wanted_range
from xmpy.presolve.workspace import LOWER, TIGHT, UPPER, Workspace, at_most, span, times

# Room to spare, and a gain in a bound, count from this share of the numbers on.
MARGIN = 1e-6
# No bound is derived from terms that are so many times its size: it would be mostly round-off.
LARGEST_CANCELLED = 1e5

# An end of a sum's range: the finite terms' sum, the sum of their sizes, and the count of others.
End = tuple[float, float, int]


@jit
def _is_well_below(left: float, right: float) -> bool:
    return right - left > MARGIN * (1.0 + min(abs(left), abs(right)))


@jit
def _ends(s: System, first: int, last: int) -> tuple[End, End, float]:
    """The least of a line's sum, the least of its negative, and the widest range of a term."""
    lines, least, most, least_size, most_size = s.side.lines, 0.0, 0.0, 0.0, 0.0
    least_infinite, most_infinite, widest = 0, 0, 0.0
    for p in range(first, last):
        low, high = times(lines.value[p], s.low[lines.index[p]], s.high[lines.index[p]])
        widest = max(widest, high - low)
        least_infinite += low == -INF
        most_infinite += high == INF
        if least_infinite > 1 and most_infinite > 1:  # nothing follows from such a line
            break
        low, high = low if low > -INF else 0.0, high if high < INF else 0.0
        least, least_size = least + low, least_size + abs(low)
        most, most_size = most + high, most_size + abs(high)
    return (least, least_size, least_infinite), (-most, most_size, most_infinite), widest


@jit
def _tighten(s: System, k: int, sign: float, limit: float, least: End) -> None:
    """Bound the variables by `sign * line k <= limit`."""
    lines, (total, size, infinite) = s.side.lines, least
    for p in range(lines.start[k], lines.end[k]):
        j, value = lines.index[p], sign * lines.value[p]
        near, far = (s.low[j], s.high[j]) if value > 0.0 else (-s.high[j], -s.low[j])
        if near > -INF and (infinite == 1 or abs(value) * (far - near) <= limit - total):
            continue
        bound = (limit - total) / abs(value) + (near if infinite == 0 else 0.0)
        is_exact = size <= LARGEST_CANCELLED * abs(value) * (1.0 + abs(bound))
        if not (_is_well_below(bound, far) and is_exact):
            continue
        s.crossed |= _is_well_below(bound, near)
        if value > 0.0:
            s.high[j] = max(bound, near)
        else:
            s.low[j] = -max(bound, near)
        s.is_source[k] = True
        s.tightened += 1


@jit
def _follows(s: System, k: int, limit: float, least: End) -> bool:
    """Whether a sum with this least value is at least `limit`, even without line k."""
    total, size, infinite = least
    if infinite > 0 or limit == -INF:
        return False
    if s.is_source[k]:
        return total - limit > MARGIN * (1.0 + size)
    return at_most(limit, total)


@jit
def propagate(w: Workspace, s: System, k: int, tightens: bool) -> None:
    """Release line k if the bounds allow that; else tighten them by it, if asked."""
    if s.crossed:
        return
    first, last = span(w, s.side, s.other, k)
    least, negated, widest = _ends(s, first, last)
    lower, upper = wanted_range(w, s, k)
    if _follows(s, k, -upper, negated):
        release(w, s, k, True)
    if s.side.alive[k] and _follows(s, k, lower, least):
        release(w, s, k, False)
    if not (tightens and s.side.alive[k]):
        return
    lower, upper = given_range(w, s, k)
    if least[2] <= 1 and upper - least[0] < widest:
        _tighten(s, k, 1.0, upper, least)
    if negated[2] <= 1 and -lower - negated[0] < widest:
        _tighten(s, k, -1.0, -lower, negated)


@jit
def mark_needless_bounds(w: Workspace, s: System) -> None:
    for j in range(len(s.low)):
        if s.low[j] > -INF and _is_well_below(w.cols.lower[j], s.low[j]):
            w.needless[j] |= LOWER
        if s.high[j] < INF and _is_well_below(s.high[j], w.cols.upper[j]):
            w.needless[j] |= UPPER


@jit
def make_rows_tight(w: Workspace, s: System) -> None:
    """A row whose dual cannot be zero is an equation."""
    for i in range(len(s.low)):
        lower, upper = w.rows.lower[i], w.rows.upper[i]
        side = lower if s.low[i] > MARGIN else upper if s.high[i] < -MARGIN else INF
        if w.rows.alive[i] and abs(side) < INF and lower != upper:
            w.tally[TIGHT] += 1
            set_row_bounds(w, i, side, side)
