"""The order of the reductions, and the model that is left."""

from xmpy.jit.kernel import jit
from xmpy.model.problem import Problem, new_problem
from xmpy.presolve.columns import reduce_column, remove_dominated
from xmpy.presolve.dependent import remove_dependent
from xmpy.presolve.duplicates import remove_duplicates
from xmpy.presolve.rows import reduce_row
from xmpy.presolve.slacks import remove_slack
from xmpy.presolve.substitution import LONGEST_AGGREGATED, remove_doubleton, remove_free_column
from xmpy.presolve.workspace import Side, Workspace, col_span
from xmpy.sparse.lines import Lines
from xmpy.sparse.memory import floats, ints

# Rounds go on while each removes this share of the rows and columns that are left.
WORTHWHILE = 0.02
MAX_ROUNDS = 12


@jit
def _next_waiting(side: Side) -> int:
    side.waiting -= 1
    k = side.queue[side.waiting]
    side.queued[k] = False
    return k


@jit
def _simplify(w: Workspace) -> None:
    """Apply the cheap rules to whatever has changed, until nothing does."""
    rows, cols = w.rows, w.cols
    while rows.waiting > 0 or cols.waiting > 0:
        while rows.waiting > 0:
            i = _next_waiting(rows)
            if rows.alive[i] and (w.effort < w.budget or rows.count[i] <= 1):
                reduce_row(w, i)
            doubleton = rows.alive[i] and rows.count[i] == 2 and rows.lower[i] == rows.upper[i]
            if doubleton and w.effort < w.budget:
                remove_doubleton(w, i)
        while cols.waiting > 0:
            j = _next_waiting(cols)
            if cols.alive[j] and (w.effort < w.budget or cols.lower[j] == cols.upper[j]):
                reduce_column(w, j)


@jit
def _substitute_free_columns(w: Workspace, shortest: int, longest: int) -> None:
    for j in range(len(w.cost)):
        if w.cols.alive[j] and shortest <= w.cols.count[j] <= longest and w.effort < w.budget:
            remove_free_column(w, j)


@jit
def presolve_round(w: Workspace) -> bool:
    """One round of all reductions. Returns whether it was the last."""
    _simplify(w)
    before = w.rows.living + w.cols.living
    for step in range(6):
        if step < 3:  # short columns first, as they cause the least fill
            _substitute_free_columns(w, step + 1, step + 1 if step < 2 else LONGEST_AGGREGATED)
        elif step == 3:
            remove_dominated(w)
        elif w.rounds % 3 == 0:
            remove_duplicates(w, step == 4)
        _simplify(w)
    w.rounds += 1
    left = w.rows.living + w.cols.living
    if before - left <= WORTHWHILE * left or w.rounds == MAX_ROUNDS or w.effort >= w.budget:
        for j in range(len(w.cost)):  # last, since this turns equations into inequalities
            if w.cols.alive[j] and w.cols.count[j] == 1 and w.effort < w.budget:
                remove_slack(w, j)
        _simplify(w)
        remove_dependent(w)
        return True
    return False


@jit
def reduced_problem(w: Workspace) -> Problem:
    rows, cols, nonzeros = w.rows.living, w.cols.living, 0
    new_number, row_lower, row_upper, count = ints(len(w.known)), floats(rows), floats(rows), 0
    for i in range(len(new_number)):
        if w.rows.alive[i]:
            new_number[i], row_lower[count], row_upper[count] = (
                count,
                w.rows.lower[i],
                w.rows.upper[i],
            )
            nonzeros += w.rows.count[i]
            count += 1
    start, index, value = ints(cols + 1), ints(nonzeros), floats(nonzeros)
    cost, lower, upper = floats(cols), floats(cols), floats(cols)
    count = q = 0
    for j in range(len(w.cost)):
        if w.cols.alive[j]:
            first, last = col_span(w, j)
            for p in range(first, last):
                index[q], value[q] = new_number[w.cols.lines.index[p]], w.cols.lines.value[p]
                q += 1
            cost[count], lower[count], upper[count] = w.cost[j], w.cols.lower[j], w.cols.upper[j]
            count += 1
            start[count] = q
    w.rows.lines = w.cols.lines = Lines()  # postsolve needs only the tape
    bounds = row_lower, row_upper, lower, upper
    problem = new_problem((start, index, value), cost, bounds, w.offset, False)
    problem.derived = True
    return problem
