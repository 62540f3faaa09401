"""The model while it is being reduced: always a minimisation, in the original numbering."""

from xmpy.jit.arrays import INF, Flags, Floats, Ints, Longs
from xmpy.jit.kernel import jit, jit_apart
from xmpy.jit.struct import struct
from xmpy.model.problem import Problem
from xmpy.presolve.tape import Tape, push
from xmpy.proof.grades import NOISE
from xmpy.sparse.lines import Lines, line_length
from xmpy.sparse.matrix import SparseMatrix, transpose
from xmpy.sparse.memory import fill_ints, flags, floats, ints, longs, resized_floats, resized_ints

# Rows and columns are looked at again only until so many entries have been, for each nonzero.
EFFORT_BUDGET = 60

REDUCTIONS = (
    "redundant rows",
    "singleton rows",
    "forcing rows",
    "duplicate rows",
    "dependent equations",
    "fixed columns",
    "dominated columns",
    "duplicate columns",
    "slack columns",
    "free column singletons",
    "doubleton equations",
    "aggregated columns",
)
REDUNDANT, SINGLETON, FORCING, ROW_TWIN, DEPENDENT, FIXED = range(6)
DOMINATED, COL_TWIN, SLACK, FREE_SINGLETON, DOUBLETON, AGGREGATED = range(6, 12)


@struct
class Side:
    """The rows, or the columns. A line may still hold entries of the other side's dead."""

    lines: Lines
    count: Ints  # live entries
    alive: Flags
    lower: Floats
    upper: Floats
    queue: Ints  # those changed since they were last looked at
    queued: Flags
    waiting: int
    living: int


@struct
class Workspace:
    rows: Side
    cols: Side
    cost: Floats
    offset: float
    # The least and greatest activity of each row: a sum of finite terms, and a count of the others.
    least: Floats
    most: Floats
    least_infinite: Ints
    most_infinite: Ints
    known: Flags  # those four are up to date
    place: Ints  # scratch by column; -1 between uses
    tape: Tape
    tally: Longs
    effort: int
    budget: int
    rounds: int


@jit
def _new_side(matrix: SparseMatrix, lower: Floats, upper: Floats) -> Side:
    """Takes over the matrix's entries."""
    side, lines, size = Side(), Lines(), matrix.cols
    lines.index, lines.value, lines.used = matrix.index, matrix.value, matrix.start[size]
    lines.start, lines.end, lines.limit = ints(size), ints(size), ints(size)
    side.lines, side.count, side.queue = lines, ints(size), ints(size)
    side.alive, side.queued = flags(size), flags(size)
    side.lower, side.upper = resized_floats(lower, size), resized_floats(upper, size)
    side.waiting = side.living = size
    for k in range(size):
        lines.start[k] = matrix.start[k]
        lines.end[k] = lines.limit[k] = matrix.start[k + 1]
        side.count[k], side.queue[k] = line_length(lines, k), size - 1 - k
        side.alive[k] = side.queued[k] = True
    return side


@jit
def new_workspace(problem: Problem) -> Workspace:
    w, matrix = Workspace(), problem.matrix
    rows, cols, nonzeros = matrix.rows, matrix.cols, matrix.start[matrix.cols]
    w.rows = _new_side(transpose(matrix), problem.row_lower, problem.row_upper)
    w.cols = _new_side(matrix, problem.col_lower, problem.col_upper)
    w.cols.lines.index = resized_ints(matrix.index, nonzeros)
    w.cols.lines.value = resized_floats(matrix.value, nonzeros)
    w.cost, w.offset = floats(cols), problem.sense * problem.offset
    for j in range(cols):
        w.cost[j] = problem.sense * problem.cost[j]
    w.least, w.most, w.known = floats(rows), floats(rows), flags(rows)
    w.least_infinite, w.most_infinite, w.place = ints(rows), ints(rows), ints(cols)
    fill_ints(w.place, -1)
    w.tape, w.tally = Tape(), longs(AGGREGATED + 1)
    w.budget = EFFORT_BUDGET * (nonzeros + rows + cols) + 100_000
    return w


@jit
def is_close(left: float, right: float) -> bool:
    """Whether they differ by no more than noise. False if either is infinite."""
    return abs(left - right) <= NOISE * (1.0 + min(abs(left), abs(right))) and abs(left) < INF


@jit
def enqueue(side: Side, k: int) -> None:
    if not side.queued[k]:
        side.queued[k], side.queue[side.waiting] = True, k
        side.waiting += 1


@jit
def _tidy(side: Side, other: Side, k: int) -> tuple[int, int]:
    lines = side.lines
    first = lines.start[k]
    if line_length(lines, k) != side.count[k]:
        last = first
        for p in range(first, lines.end[k]):
            lines.index[last], lines.value[last] = lines.index[p], lines.value[p]
            last += other.alive[lines.index[p]]
        lines.end[k] = last
    return first, lines.end[k]


@jit
def row_span(w: Workspace, i: int) -> tuple[int, int]:
    """Clear the dead out of row i, and return where its entries start and end."""
    w.effort += line_length(w.rows.lines, i)
    return _tidy(w.rows, w.cols, i)


@jit
def col_span(w: Workspace, j: int) -> tuple[int, int]:
    """Clear the dead out of column j, and return where its entries start and end."""
    w.effort += line_length(w.cols.lines, j)
    return _tidy(w.cols, w.rows, j)


@jit
def row_changed(w: Workspace, i: int) -> None:
    w.known[i] = False
    enqueue(w.rows, i)


@jit_apart
def drop_row(w: Workspace, i: int) -> None:
    first, last = row_span(w, i)
    w.rows.alive[i] = False
    w.rows.living -= 1
    for p in range(first, last):
        w.cols.count[w.rows.lines.index[p]] -= 1
        enqueue(w.cols, w.rows.lines.index[p])


@jit_apart
def drop_col(w: Workspace, j: int) -> None:
    first, last = col_span(w, j)
    w.cols.alive[j] = False
    w.cols.living -= 1
    for p in range(first, last):
        w.rows.count[w.cols.lines.index[p]] -= 1
        row_changed(w, w.cols.lines.index[p])


@jit_apart
def set_col_bounds(w: Workspace, j: int, lower: float, upper: float) -> None:
    w.cols.lower[j], w.cols.upper[j] = lower, upper
    enqueue(w.cols, j)
    first, last = col_span(w, j)
    for p in range(first, last):
        row_changed(w, w.cols.lines.index[p])


@jit_apart
def set_row_bounds(w: Workspace, i: int, lower: float, upper: float) -> None:
    w.rows.lower[i], w.rows.upper[i] = lower, upper
    enqueue(w.rows, i)
    first, last = row_span(w, i)
    for p in range(first, last):
        enqueue(w.cols, w.rows.lines.index[p])


@jit_apart
def _push_line(tape: Tape, lines: Lines, span: tuple[int, int], skip: int) -> None:
    before = tape.length
    for p in range(span[0], span[1]):
        if lines.index[p] != skip:
            push(tape, lines.index[p], lines.value[p])
    push(tape, tape.length - before, 0.0)


@jit
def push_row(w: Workspace, i: int, skip: int) -> None:
    """Put row i on the tape, without column `skip`."""
    _push_line(w.tape, w.rows.lines, row_span(w, i), skip)


@jit
def push_col(w: Workspace, j: int, skip: int) -> None:
    """Put column j on the tape, without row `skip`."""
    _push_line(w.tape, w.cols.lines, col_span(w, j), skip)


@jit
def times(factor: float, lower: float, upper: float) -> tuple[float, float]:
    """The range of `factor * x` for x in a range."""
    return (factor * lower, factor * upper) if factor > 0.0 else (factor * upper, factor * lower)


@jit
def know_activity(w: Workspace, i: int) -> None:
    if w.known[i]:
        return
    lines, least, most, least_infinite, most_infinite = w.rows.lines, 0.0, 0.0, 0, 0
    first, last = row_span(w, i)
    for p in range(first, last):
        low, high = times(
            lines.value[p], w.cols.lower[lines.index[p]], w.cols.upper[lines.index[p]]
        )
        least += low if low > -INF else 0.0
        most += high if high < INF else 0.0
        least_infinite += low == -INF
        most_infinite += high == INF
    w.least[i], w.most[i], w.known[i] = least, most, True
    w.least_infinite[i], w.most_infinite[i] = least_infinite, most_infinite
