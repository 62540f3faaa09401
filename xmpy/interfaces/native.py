"""A whole solve in one compiled call, for callers that never come back to Python."""

import functools

import numpy as np

from xmpy.basis.binding import kernels_of
from xmpy.basis.covering import new_binding
from xmpy.basis.ledger import new_ledger
from xmpy.basis.registry import Package, find_package
from xmpy.interfaces import small_inverse
from xmpy.interfaces.small_inverse import MOST_ROWS
from xmpy.kernel.arrays import INF, Flags, Floats, Ints, Longs
from xmpy.kernel.jit import jit
from xmpy.kernel.memory import flags, floats, ints
from xmpy.model.bounds import uncross
from xmpy.model.inputs import HUGE
from xmpy.model.problem import (
    INFEASIBLE,
    RUNNING,
    TROUBLE,
    Problem,
    new_problem,
    new_solution,
    solution_arrays,
)
from xmpy.simplex.conclude import conclude
from xmpy.simplex.rescue import RESCUE_COUNT, start_rescue
from xmpy.simplex.run import advance
from xmpy.simplex.scaling import find_scales
from xmpy.simplex.settings import PRIMAL, default_settings
from xmpy.simplex.start import cold_start
from xmpy.simplex.state import new_simplex

# In place of a status: what is wrong with the input.
BAD_SHAPE, BAD_MATRIX, BAD_NUMBER, BAD_BOUND = -3, -4, -5, -6

# The table has these fields of the default package, the address of `solve_native`, and then the
# same fields of the package for small models.
FIELDS = ("create", "factor", "ftran", "btran", "update", "measure", "readings", "interval")
FIELD_COUNT = len(FIELDS)

Bounds = tuple[Floats, Floats, Floats, Floats]
# Status, objective and iterations; then the solution's arrays.
Answer = tuple[int, float, int, Floats, Floats, Floats, Floats, Floats, Flags, Flags]


@jit
def _is_moderate(values: Floats) -> bool:
    fine = True
    for k in range(len(values)):
        fine &= abs(values[k]) < HUGE
    return fine


@jit
def _checked_bounds(given: Floats, length: int, missing: float) -> Floats:
    """A copy, with a single value spread out. It is left short if a value cannot be a bound."""
    bounds = floats(length)
    for k in range(length):
        value = given[k if len(given) == length else 0]
        outward = value if missing > 0.0 else -value
        if not outward > -HUGE:
            return floats(0)
        bounds[k] = missing if outward >= HUGE else value
    return bounds


@jit
def _are_columns(rows: int, start: Ints, index: Ints, entries: int) -> bool:
    if start[0] != 0 or start[len(start) - 1] > min(entries, len(index)):
        return False
    for j in range(len(start) - 1):
        if start[j] > start[j + 1]:
            return False
    for p in range(start[len(start) - 1]):
        if not 0 <= index[p] < rows:
            return False
    return True


@jit
def _tidy_columns(rows: int, start: Ints, index: Ints, value: Floats) -> tuple[Ints, Ints, Floats]:
    """A copy with repeated entries summed and zeros left out."""
    cols, total = len(start) - 1, floats(rows)
    new_start, new_index, new_value = ints(cols + 1), ints(start[cols] + 1), floats(start[cols] + 1)
    q = 0
    for j in range(cols):
        for p in range(start[j], start[j + 1]):
            total[index[p]] += value[p]
        for p in range(start[j], start[j + 1]):
            new_index[q], new_value[q] = index[p], total[index[p]]
            q += total[index[p]] != 0.0
            total[index[p]] = 0.0
        new_start[j + 1] = q
    return new_start, new_index, new_value


@jit
def _zero_is_feasible(problem: Problem) -> bool:
    """Then the primal simplex needs no phase 1, which is half the work on a small model."""
    feasible = True
    for i in range(problem.matrix.rows):
        feasible &= problem.row_lower[i] <= 0.0 <= problem.row_upper[i]
    for j in range(problem.matrix.cols):
        feasible &= problem.col_lower[j] == 0.0
    return feasible


@jit
def _no_answer(status: int) -> Answer:
    nothing = floats(0)
    return status, INF - INF, 0, nothing, nothing, nothing, nothing, nothing, flags(0), flags(0)


@jit
def _solve(table: Longs, problem: Problem, iteration_limit: int) -> Answer:
    package = new_binding()
    if problem.matrix.rows <= MOST_ROWS:
        table = table[FIELD_COUNT + 1 :]
    package.create, package.factor, package.ftran = table[0], table[1], table[2]
    package.btran, package.update, package.measure = table[3], table[4], table[5]
    package.readings, package.interval = table[6], table[7]
    settings, ledger = default_settings(package), new_ledger(package.readings, False)
    if iteration_limit >= 0:
        settings.iteration_limit = iteration_limit
    if problem.matrix.rows <= MOST_ROWS and _zero_is_feasible(problem):
        settings.method, settings.crash = PRIMAL, False
    s, found = (
        new_simplex(problem, settings, ledger, find_scales(problem, True)),
        new_solution(problem),
    )
    cold_start(s)
    status, rescues = RUNNING, 0
    while status == RUNNING:
        status = conclude(s, problem, found, advance(s, INF))
        if status == TROUBLE and rescues < RESCUE_COUNT:
            s = start_rescue(problem, settings, ledger, found, rescues)
            status, rescues = RUNNING, rescues + 1
    objective = INF - INF if status == INFEASIBLE else found.objective
    return (status, objective, ledger.iterations) + solution_arrays(found)


@jit
def solve_native(
    table: Longs,
    cost: Floats,
    matrix: tuple[int, Ints, Ints, Floats],
    given: Bounds,
    how: tuple[bool, int],
) -> Answer:
    """Check the input, and solve it."""
    rows, start, index, value = matrix
    cols = len(cost)
    for k in range(4):
        if len(given[k]) != 1 and len(given[k]) != (rows if k < 2 else cols):
            return _no_answer(BAD_SHAPE)
    if len(start) != cols + 1 or rows < 0:
        return _no_answer(BAD_SHAPE)
    if not _are_columns(rows, start, index, len(value)):
        return _no_answer(BAD_MATRIX)
    columns = _tidy_columns(rows, start, index, value)
    if not (_is_moderate(cost) and _is_moderate(columns[2])):
        return _no_answer(BAD_NUMBER)
    row_lower, row_upper = (
        _checked_bounds(given[0], rows, -INF),
        _checked_bounds(given[1], rows, INF),
    )
    col_lower, col_upper = (
        _checked_bounds(given[2], cols, -INF),
        _checked_bounds(given[3], cols, INF),
    )
    if len(row_lower) + len(row_upper) + len(col_lower) + len(col_upper) != 2 * (rows + cols):
        return _no_answer(BAD_BOUND)
    problem = new_problem(columns, cost, (row_lower, row_upper, col_lower, col_upper), 0.0, how[0])
    return _no_answer(INFEASIBLE) if uncross(problem, True) >= 0 else _solve(table, problem, how[1])


KERNELS = (solve_native, *kernels_of("small_inverse", small_inverse).values())


@functools.cache
def package_table() -> Longs:
    small = Package("small_inverse", small_inverse)
    return np.array(
        [getattr(find_package("auto").binding, field) for field in FIELDS]
        + [solve_native.address]  # type: ignore[attr-defined]
        + [getattr(small.binding, field) for field in FIELDS]
    )
