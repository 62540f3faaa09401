"""Bounds that a column takes over from a singleton row, or from its partner in a doubleton."""

from xmpy.jit.kernel import jit
from xmpy.presolve.edits import set_col_bounds
from xmpy.presolve.tape import LENT_BOUNDS, Rebuilt, net, pop, push, rests_high
from xmpy.presolve.workspace import Workspace, is_close

NO_PARTNER = -1


@jit
def lend_bounds(
    w: Workspace, entry: tuple[int, int, float], partner: tuple[int, float], low: float, high: float
) -> bool:
    """Tighten the column of `entry` = (row, column, value) to [low, high], unless that is empty.

    The bounds are the row's own, or those of column `partner[0]`, whose entry is `partner[1]`.
    """
    i, j, value = entry
    old_lower, old_upper = w.cols.lower[j], w.cols.upper[j]
    lower = old_lower if low < old_lower or is_close(low, old_lower) else low
    upper = old_upper if high > old_upper or is_close(high, old_upper) else high
    if is_close(lower, upper) and (lower != old_lower or upper != old_upper):
        lower = upper = lower if lower == old_lower else upper
    if lower > upper:
        return False
    if lower != old_lower or upper != old_upper:
        push(w.tape, lower != old_lower, lower)
        push(w.tape, upper != old_upper, upper)
        push(w.tape, partner[0], partner[1])
        push(w.tape, j, value)
        push(w.tape, i, 0.0)
        push(w.tape, LENT_BOUNDS, 0.0)
        set_col_bounds(w, j, lower, upper)
    return True


@jit
def undo_lent_bounds(r: Rebuilt) -> None:
    """A column that rests on a borrowed bound is basic, and its reduced cost goes to the lender."""
    i = pop(r.tape)[0]
    j, value = pop(r.tape)
    partner, partner_value = pop(r.tape)
    upper_lent, upper = pop(r.tape)
    lower_lent, lower = pop(r.tape)
    lent = upper_lent if rests_high(r.x[j], r.reduced[j], lower, upper) else lower_lent
    if r.col_basic[j] or not lent:
        return
    dual = r.reduced[j] / value
    r.duals[i] = net(r.duals[i], dual)
    r.reduced[j], r.col_basic[j], r.row_basic[i] = 0.0, True, False
    if partner != NO_PARTNER:
        r.reduced[partner], r.col_basic[partner] = -partner_value * dual, False
