"""From an optimal interior point to an optimal basis, by Megiddo's (1991) pushes.

The point is first rounded to a complementary one, and a basis is guessed. A dual push then takes a
basic variable's reduced cost to zero, and a primal push takes a nonbasic variable to a bound.
Neither changes the objective. Whatever blocks a push is pivoted on, through the covering routines.
"""

from xmpy.barrier.iterate import Barrier, is_fixed, largest_size
from xmpy.basis.covering import xfact, xftran
from xmpy.basis.ledger import DUAL_PUSH, PRIMAL_PUSH, enter_stage
from xmpy.kernel.arrays import INF, Floats
from xmpy.kernel.clock import seconds
from xmpy.kernel.heap import heapify, pop_smallest
from xmpy.kernel.jit import jit
from xmpy.kernel.matrix import column_dot
from xmpy.kernel.memory import fill_ints, floats, ints
from xmpy.kernel.noise import noise
from xmpy.kernel.vector import clear, relist
from xmpy.model.problem import BETWEEN, ITERATION_LIMIT, OPTIMAL, RUNNING, Solution
from xmpy.simplex.dual_iteration import dual_ratio_test
from xmpy.simplex.pivot import (
    compute_column,
    compute_pivot_row,
    compute_row,
    end_iteration,
    exchange,
    update_reduced_costs,
)
from xmpy.simplex.primal_iteration import move_basics, primal_ratio_test
from xmpy.simplex.row_copy import new_row_copy
from xmpy.simplex.settings import DUAL, PRIMAL
from xmpy.simplex.start import restart
from xmpy.simplex.state import LOOSE, STAY, Simplex
from xmpy.simplex.values import (
    SMALL_PIVOT,
    compute_primal,
    place,
    refactor,
    worst_primal_violation,
)

# A guessed basis whose inverse magnifies a vector by more than this is dropped for the slacks.
WORST_GUESS = 1e9


@jit
def interior_solution(b: Barrier, solution: Solution) -> None:
    """The best point as it is, in the problem's units. It has no basis."""
    s = b.s
    for j in range(s.cols):
        solution.x[j], solution.col_status[j] = b.best.x[j] * s.scale[j], BETWEEN
    for i in range(s.rows):
        solution.duals[i] = b.best.y[i] / (s.scale[s.cols + i] * s.cost_scale)
        solution.row_status[i] = BETWEEN


@jit
def _round_point(b: Barrier) -> Floats:
    """Make each variable rest on a bound or have reduced cost zero. Returns z / gap, summed."""
    s, point, pressure = b.s, b.best, floats(b.s.total)
    for j in range(s.total):
        s.x[j], s.move[j], s.reduced[j] = min(max(point.x[j], s.lower[j]), s.upper[j]), LOOSE, 0.0
        if is_fixed(s, j):
            place(s, j, False)
            s.reduced[j], pressure[j] = s.cost[j] - column_dot(s.matrix, j, point.y), INF
    for k in range(b.sides):
        j, ratio = b.owner[k], point.z[k] / point.gap[k]
        if ratio > max(1.0, pressure[j]):
            place(s, j, b.sign[k] < 0.0)
            reduced = s.cost[j] - column_dot(s.matrix, j, point.y)
            s.reduced[j] = reduced if b.sign[k] * reduced > 0.0 else 0.0
        pressure[j] += ratio
    return pressure


@jit
def _magnification(s: Simplex) -> float:
    clear(s.extra)
    for i in range(s.rows):
        s.extra.values[i] = noise(i) - 0.5
    relist(s.extra)
    xftran(s.inverse, s.extra, False)
    return largest_size(s.extra.values)


@jit
def begin_crossover(b: Barrier) -> None:
    """Guess that the variables least pressed against a bound are basic."""
    s = b.s
    fill_ints(s.position, -1)
    restart(s)
    pressure, order = _round_point(b), ints(s.total)
    for j in range(s.total):
        order[j] = j
    heapify(order, s.total, pressure)
    for k in range(s.rows):
        s.basic[k] = pop_smallest(order, s.total - k, pressure)
    xfact(s.inverse)
    if not _magnification(s) < WORST_GUESS:
        for i in range(s.rows):
            s.basic[i] = s.cols + i
        xfact(s.inverse)
    for k in range(s.rows):
        j = s.basic[k]
        s.position[j], s.move[j], s.basic_x[k] = k, STAY, s.x[j]
        s.basic_lower[k], s.basic_upper[k] = s.lower[j], s.upper[j]
    s.row_copy = new_row_copy(s.matrix, s.move)
    s.cursor, s.phase = 0, 2
    enter_stage(s.ledger, DUAL_PUSH)


@jit
def _dual_push(s: Simplex, position: int) -> None:
    j = s.basic[position]
    wanted = s.reduced[j]
    sign = 1.0 if wanted > 0.0 else -1.0
    compute_row(s, position)
    compute_pivot_row(s, False)
    entering = dual_ratio_test(s, sign, 0.0)
    entry = s.pivot_row.values[entering] if entering >= 0 else 0.0
    step = sign * max(sign * s.reduced[entering] / entry, 0.0) if entry != 0.0 else wanted
    if abs(step) < abs(wanted) and abs(entry) >= SMALL_PIVOT:
        compute_column(s, entering)
        if abs(s.column.values[position] - entry) < 1e-3 * abs(entry):
            update_reduced_costs(s, step)
            s.reduced[j] = wanted - step
            exchange(s, position, entering, s.x[entering], wanted < 0.0)
            end_iteration(s, True)
            return
    update_reduced_costs(s, wanted)  # any infeasibility that this leaves is for the clean-up
    s.reduced[j] = 0.0


@jit
def _primal_push(s: Simplex, j: int) -> None:
    """To the nearer bound; a free variable to zero."""
    high = s.upper[j] - s.x[j] < s.x[j] - s.lower[j]
    goal = s.upper[j] if high else s.lower[j] if s.lower[j] > -INF else 0.0
    way, step, points = 1.0 if goal > s.x[j] else -1.0, abs(goal - s.x[j]), s.breakpoints
    compute_column(s, j)
    best = primal_ratio_test(s, way, 1.0)
    if best >= 0 and points.ratio[best] < step and points.rate[best] >= SMALL_PIVOT:
        step, position = max(points.ratio[best], 0.0), points.item[best] >> 1
        move_basics(s, way * step)
        compute_row(s, position)
        exchange(s, position, j, s.x[j] + way * step, points.item[best] & 1 == 1)
        end_iteration(s, True)
    else:
        move_basics(s, way * step)
        place(s, j, high)


@jit
def _end_crossover(s: Simplex) -> None:
    """Set the simplex up to remove what round-off has left."""
    restart(s)
    compute_primal(s)
    s.method = PRIMAL if worst_primal_violation(s) <= s.feasibility_tolerance else DUAL
    s.cleaning = True


@jit
def advance_crossover(s: Simplex, duration: float) -> int:
    """The cursor runs over the positions for dual pushes, and then over the variables."""
    deadline = seconds() + duration
    while True:
        if s.inverse.due:
            refactor(s)
        k, j = s.cursor, s.cursor - s.rows
        if j == 0:
            enter_stage(s.ledger, PRIMAL_PUSH)
        if j == s.total:
            _end_crossover(s)
            return OPTIMAL
        if j < 0:
            needed = abs(s.reduced[s.basic[k]]) > 0.01 * s.optimality_tolerance
        else:
            needed = s.position[j] < 0 and s.move[j] == LOOSE
        if needed and s.ledger.iterations >= s.settings.iteration_limit:
            return ITERATION_LIMIT
        s.cursor += 1
        if needed:
            _dual_push(s, k) if j < 0 else _primal_push(s, j)
            if seconds() > deadline:
                return RUNNING
