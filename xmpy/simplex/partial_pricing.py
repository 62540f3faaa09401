"""Multiple-partial pricing: price a section of the columns, and live off its best few for a while.

It keeps the duals up instead of the reduced costs, so an iteration needs no pivot row.
"""

from xmpy.kernel.jit import jit
from xmpy.kernel.matrix import column_dot
from xmpy.simplex.state import STAY, Simplex
from xmpy.simplex.values import dual_violation

SHORTLIST = 8
# A scan covers at least one in so many columns, and no fewer than the second figure.
SECTIONS, SMALLEST_SECTION = 10, 200
# The shortlist is used up when its best has fallen to this share of the best of the scan.
WORN_OUT = 0.3


@jit
def _gain(s: Simplex, j: int) -> float:
    if s.move[j] == STAY:
        return 0.0
    s.reduced[j] = s.cost[j] - column_dot(s.matrix, j, s.duals)
    return dual_violation(s.move[j], s.reduced[j])


@jit
def _insert(s: Simplex, j: int, gain: float) -> float:
    """Add j to the shortlist, which is in falling order. Returns the gain needed to join it."""
    shortlist, k = s.shortlist, min(s.shortlisted, SHORTLIST - 1)
    s.shortlisted = k + 1
    while k > 0 and abs(s.reduced[shortlist[k - 1]]) < gain:
        shortlist[k] = shortlist[k - 1]
        k -= 1
    shortlist[k] = j
    full = s.shortlisted == SHORTLIST
    return abs(s.reduced[shortlist[SHORTLIST - 1]]) if full else s.optimality_tolerance


@jit
def _scan(s: Simplex) -> None:
    section, needed = max(SMALLEST_SECTION, s.total // SECTIONS), s.optimality_tolerance
    s.shortlisted = 0
    for scanned in range(s.total):
        if scanned >= section and s.shortlisted > 0:
            break
        s.cursor = s.cursor + 1 if s.cursor + 1 < s.total else 0
        gain = _gain(s, s.cursor)
        if gain > needed and s.col_weights[s.cursor] > 0.0:
            needed = _insert(s, s.cursor, gain)


@jit
def choose_partial(s: Simplex) -> int:
    """The entering variable, or -1. One that was put aside has a `col_weights` entry of zero."""
    best, best_gain = -1, max(s.shortlist_floor, s.optimality_tolerance)
    for k in range(s.shortlisted):
        gain = _gain(s, s.shortlist[k]) * s.col_weights[s.shortlist[k]]
        if gain > best_gain:
            best, best_gain = s.shortlist[k], gain
    if best < 0:
        _scan(s)
        if s.shortlisted > 0:
            best = s.shortlist[0]
            s.shortlist_floor = WORN_OUT * abs(s.reduced[best])
    return best
