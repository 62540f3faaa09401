"""Solves with a unit triangular matrix, at a cost that follows the nonzeros of the result.

The right-hand side is held in pivot order ("slots") with a bit for each slot that may be nonzero.
Walking the set bits visits the needed columns in the right order, so a hyper-sparse solve needs no
depth-first search. Once a solve has done as much work as a full scan costs, it stops keeping bits.
"""

import numpy as np

from xmpy.jit.arrays import Floats, Ints, Longs
from xmpy.jit.kernel import jit
from xmpy.jit.machine import highest_bit, lowest_bit, pick
from xmpy.jit.struct import struct
from xmpy.sparse.lines import Lines, new_lines
from xmpy.sparse.memory import floats, ints, longs
from xmpy.sparse.vector import DROP


@struct
class Triangle:
    """The off-diagonal lines of a triangular matrix, and a bit for each line that is not empty."""

    lines: Lines
    busy: Longs


@struct
class Workspace:
    """The vector being solved for. Between solves, `values` and `marks` are all zero."""

    slots: int
    values: Floats
    marks: Longs
    dense: bool  # the marks are no longer complete
    effort: int  # entries visited by this solve
    found: Ints  # the nonzero slots, after `list_nonzeros`


@jit
def new_triangle(slots: int) -> Triangle:
    triangle = Triangle()
    triangle.lines = new_lines(slots, 0)
    triangle.busy = longs((slots >> 6) + 1)
    return triangle


@jit
def new_workspace(slots: int) -> Workspace:
    work = Workspace()
    work.values, work.found = floats(slots), ints(slots + 1)
    work.marks = longs((slots >> 6) + 1)
    return work


@jit
def set_bit(bits: Longs, k: int) -> None:
    bits[k >> 6] |= np.int64(1) << (k & 63)


@jit
def _eliminate(lines: Lines, k: int, work: Workspace, dense: bool) -> int:
    """Subtract slot k's multiple of line k, and return the number of entries visited."""
    values, marks, index, value = work.values, work.marks, lines.index, lines.value
    x = values[k]
    if abs(x) <= DROP:
        return 0
    first, last = lines.start[k], lines.end[k]
    if dense:
        for p in range(first, last):
            values[index[p]] -= x * value[p]
    else:
        for p in range(first, last):
            values[index[p]] -= x * value[p]
            set_bit(marks, index[p])
    return last - first + 2


@jit
def sweep_forward(triangle: Triangle, work: Workspace) -> None:
    """Solve with a triangle whose line k has entries in later slots only."""
    marks, busy, effort = work.marks, triangle.busy, work.effort
    words = (work.slots + 63) >> 6
    word = 0
    while word < words and not work.dense:
        todo = marks[word] & busy[word]
        while todo != 0:
            bit = lowest_bit(todo)
            effort += _eliminate(triangle.lines, (word << 6) + bit, work, False)
            todo = marks[word] & busy[word] & (-2 << bit)
            work.dense = effort > work.slots
        word += 1
    for rest in range(word, words):
        todo = busy[rest]
        while todo != 0:
            effort += _eliminate(triangle.lines, (rest << 6) + lowest_bit(todo), work, True)
            todo &= todo - 1
    work.effort = effort


@jit
def sweep_backward(triangle: Triangle, work: Workspace, fresh: int) -> int:
    """Solve with a triangle whose line k has entries in earlier slots only.

    Returns the effort spent on the slots from `fresh` on, which are those that updates added.
    """
    marks, busy, effort, late = work.marks, triangle.busy, work.effort, 0
    word = (work.slots - 1) >> 6
    while word >= 0 and not work.dense:
        todo = marks[word] & busy[word]
        while todo != 0:
            bit = highest_bit(todo)
            spent = _eliminate(triangle.lines, (word << 6) + bit, work, False)
            effort += spent
            late += pick((word << 6) + bit >= fresh, spent, 0)
            todo = marks[word] & busy[word] & ((1 << bit) - 1)
            work.dense = effort > work.slots
        word -= 1
    for rest in range(word, -1, -1):
        todo = busy[rest]
        while todo != 0:
            bit = highest_bit(todo)
            spent = _eliminate(triangle.lines, (rest << 6) + bit, work, True)
            effort += spent
            late += pick((rest << 6) + bit >= fresh, spent, 0)
            todo ^= 1 << bit
    work.effort = effort
    return late


@jit
def list_nonzeros(work: Workspace) -> int:
    """Put the slots that are not zero in `found`, in rising order, and return their number."""
    values, found, count = work.values, work.found, 0
    if work.dense:
        for k in range(work.slots):
            found[count] = k
            count += values[k] != 0.0
    else:
        for word in range((work.slots + 63) >> 6):
            todo = work.marks[word]
            while todo != 0:
                found[count] = (word << 6) + lowest_bit(todo)
                count += 1
                todo &= todo - 1
    return count


@jit
def end_solve(work: Workspace) -> None:
    """Forget the marks, once the caller has zeroed the values."""
    for word in range(len(work.marks)):
        work.marks[word] = 0
    work.dense, work.effort = False, 0
