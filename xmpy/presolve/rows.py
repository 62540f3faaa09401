"""Empty, singleton, redundant and forcing rows."""

from xmpy.jit.arrays import INF
from xmpy.jit.kernel import jit
from xmpy.presolve.bounds import NO_PARTNER, lend_bounds
from xmpy.presolve.columns import fix_column
from xmpy.presolve.edits import drop_row, push_row, set_row_bounds
from xmpy.presolve.tape import FORCING_ROW, Rebuilt, net, pop, push
from xmpy.presolve.workspace import (
    FORCING,
    REDUNDANT,
    SINGLETON,
    Workspace,
    at_most,
    is_close,
    know_activity,
    row_span,
    times,
)

# A row forces a column only through an entry of at least this size: through a smaller one, the
# tolerance on the row would leave the column plenty of room.
SMALLEST_FORCING = 1e-5


@jit
def _remove_singleton(w: Workspace, i: int) -> None:
    p = row_span(w, i)[0]
    j, value = w.rows.lines.index[p], w.rows.lines.value[p]
    low, high = times(1.0 / value, w.rows.lower[i], w.rows.upper[i])
    if lend_bounds(w, (i, j, value), (NO_PARTNER, 0.0), low, high):
        w.tally[SINGLETON] += 1
        drop_row(w, i)


@jit
def _remove_forcing(w: Workspace, i: int, way: float) -> None:
    """The row holds only at its greatest activity (`way` 1) or at its least (`way` -1)."""
    lines = w.rows.lines
    first, last = row_span(w, i)
    for p in range(first, last):
        if abs(lines.value[p]) < SMALLEST_FORCING:
            return
    w.tally[FORCING] += 1
    push_row(w, i, -1)
    push(w.tape, i, 0.0)
    push(w.tape, FORCING_ROW, way)
    drop_row(w, i)
    for p in range(first, last):
        j = lines.index[p]
        fix_column(w, j, w.cols.upper[j] if way * lines.value[p] > 0.0 else w.cols.lower[j])


@jit
def undo_forcing_row(r: Rebuilt, way: float) -> None:
    """Give the row the smallest dual that makes all of its columns' reduced costs feasible."""
    tape, dual, basic = r.tape, 0.0, -1
    i, count = pop(tape)[0], pop(tape)[0]
    tape.length -= count
    for p in range(tape.length, tape.length + count):
        ratio = r.reduced[tape.index[p]] / tape.value[p]
        if way * ratio > way * dual:
            dual, basic = ratio, tape.index[p]
    if basic >= 0:
        for p in range(tape.length, tape.length + count):
            r.reduced[tape.index[p]] = net(r.reduced[tape.index[p]], -dual * tape.value[p])
        r.duals[i], r.row_basic[i], r.col_basic[basic], r.reduced[basic] = dual, False, True, 0.0


@jit
def reduce_row(w: Workspace, i: int) -> None:
    if w.rows.count[i] == 1:
        _remove_singleton(w, i)
        return
    know_activity(w, i)
    lower, upper = w.rows.lower[i], w.rows.upper[i]
    least = w.least[i] if w.least_infinite[i] == 0 else -INF
    most = w.most[i] if w.most_infinite[i] == 0 else INF
    holds_below, holds_above = at_most(lower, least), at_most(most, upper)
    if holds_below and holds_above:
        w.tally[REDUNDANT] += 1
        drop_row(w, i)
    elif is_close(least, upper):
        _remove_forcing(w, i, -1.0)
    elif is_close(most, lower):
        _remove_forcing(w, i, 1.0)
    elif lower != upper and upper - lower < INF and (holds_below or holds_above):
        set_row_bounds(w, i, -INF if holds_below else lower, INF if holds_above else upper)
