"""From an optimal interior point to an optimal basis, by Megiddo's (1991) pushes.

The point is first rounded to a complementary one, and a basis is guessed. A dual push then takes a
basic variable's reduced cost to zero, and a primal push takes a nonbasic variable to a bound.
Neither changes the objective. Whatever blocks a push is pivoted on, through the covering routines.
"""

from xmpy.basis.covering import xfact, xftran
from xmpy.jit.arrays import INF, Floats
from xmpy.jit.clock import seconds
from xmpy.jit.kernel import jit
from xmpy.jit.struct import struct
from xmpy.methods.barrier.iterate import Barrier, largest_size
from xmpy.methods.settings import DUAL, PRIMAL
from xmpy.methods.simplex.breakpoints import Breakpoints
from xmpy.methods.simplex.dual_ratio_test import dual_ratio_test
from xmpy.methods.simplex.pivot import (
    SMALL_PIVOT,
    Pivot,
    compute_column,
    compute_pivot_row,
    compute_row,
    end_iteration,
    exchange,
    move_basics,
    update_reduced_costs,
)
from xmpy.methods.simplex.primal_ratio_test import primal_ratio_test
from xmpy.methods.simplex.row_copy import new_row_copy
from xmpy.methods.simplex.start import restart
from xmpy.methods.simplex.state import Simplex
from xmpy.methods.simplex.values import compute_primal, refactor, worst_primal_violation
from xmpy.methods.simplex.vertex import LOOSE, Vertex, index_basis, place
from xmpy.model.problem import BETWEEN, ITERATION_LIMIT, OPTIMAL, RUNNING, Solution
from xmpy.model.scaled import is_fixed
from xmpy.report.ledger import PRIMAL_PUSH, enter_stage
from xmpy.sparse.heap import heapify, pop_smallest
from xmpy.sparse.matrix import column_dot
from xmpy.sparse.memory import floats, ints
from xmpy.sparse.noise import noise
from xmpy.sparse.vector import clear, relist

# A guessed basis whose inverse magnifies a vector by more than this is dropped for the slacks.
WORST_GUESS = 1e9


@struct
class Crossover:
    s: Simplex
    cursor: int  # runs over the positions for dual pushes, and then over the variables


@jit
def interior_solution(b: Barrier, solution: Solution) -> None:
    """The best point as it is, in the problem's units. It has no basis."""
    model = b.model
    for j in range(model.cols):
        solution.x[j], solution.col_status[j] = b.best.x[j] * model.scale[j], BETWEEN
    for i in range(model.rows):
        solution.duals[i] = b.best.y[i] / (model.scale[model.cols + i] * model.cost_scale)
        solution.row_status[i] = BETWEEN


@jit
def _round_point(b: Barrier, v: Vertex) -> Floats:
    """Make each variable rest on a bound or have reduced cost zero. Returns z / gap, summed."""
    model, point, pressure = b.model, b.best, floats(b.model.total)
    for j in range(model.total):
        v.x[j], v.move[j], v.reduced[j] = min(max(point.x[j], v.lower[j]), v.upper[j]), LOOSE, 0.0
        if is_fixed(model, j):
            place(v, j, False)
            v.reduced[j], pressure[j] = v.cost[j] - column_dot(model.matrix, j, point.y), INF
    for k in range(b.sides):
        j, ratio = b.owner[k], point.z[k] / point.gap[k]
        if ratio > max(1.0, pressure[j]):
            place(v, j, b.sign[k] < 0.0)
            reduced = v.cost[j] - column_dot(model.matrix, j, point.y)
            v.reduced[j] = reduced if b.sign[k] * reduced > 0.0 else 0.0
        pressure[j] += ratio
    return pressure


@jit
def _magnification(v: Vertex) -> float:
    clear(v.scratch)
    for i in range(len(v.basic)):
        v.scratch.values[i] = noise(i) - 0.5
    relist(v.scratch)
    xftran(v.inverse, v.scratch, False)
    return largest_size(v.scratch.values)


@jit
def _guess_basis(v: Vertex, pressure: Floats) -> None:
    """The variables least pressed against a bound are taken to be basic."""
    model, order = v.model, ints(len(pressure))
    for j in range(model.total):
        order[j] = j
    heapify(order, model.total, pressure)
    for k in range(model.rows):
        v.basic[k] = pop_smallest(order, model.total - k, pressure)
    xfact(v.inverse)
    if not _magnification(v) < WORST_GUESS:
        for i in range(model.rows):
            v.basic[i] = model.cols + i
        xfact(v.inverse)
    index_basis(v)
    for k in range(model.rows):
        j = v.basic[k]
        v.basic_x[k], v.basic_lower[k], v.basic_upper[k] = v.x[j], v.lower[j], v.upper[j]


@jit
def begin_crossover(b: Barrier, s: Simplex) -> Crossover:
    crossover, v = Crossover(), s.vertex
    restart(s)
    _guess_basis(v, _round_point(b, v))
    crossover.s, s.course.phase = s, 2
    s.pivot.row_copy = new_row_copy(v.model.matrix, v.move)
    return crossover


@jit
def _dual_push(p: Pivot, v: Vertex, points: Breakpoints, position: int) -> None:
    j = v.basic[position]
    wanted = v.reduced[j]
    sign = 1.0 if wanted > 0.0 else -1.0
    compute_row(p, v, position)
    compute_pivot_row(p, v, False)
    entering = dual_ratio_test(points, v, p.pivot_row, sign, 0.0)
    entry = p.pivot_row.values[entering] if entering >= 0 else 0.0
    step = sign * max(sign * v.reduced[entering] / entry, 0.0) if entry != 0.0 else wanted
    if abs(step) < abs(wanted) and abs(entry) >= SMALL_PIVOT:
        compute_column(p, v, entering)
        if abs(p.column.values[position] - entry) < 1e-3 * abs(entry):
            update_reduced_costs(v, p.pivot_row, step)
            v.reduced[j] = wanted - step
            exchange(p, v, v.x[entering], wanted < 0.0)
            end_iteration(p, v)
            return
    update_reduced_costs(v, p.pivot_row, wanted)  # what this leaves infeasible is for the clean-up
    v.reduced[j] = 0.0


@jit
def _primal_push(p: Pivot, v: Vertex, points: Breakpoints, j: int) -> None:
    """To the nearer bound; a free variable to zero."""
    high = v.upper[j] - v.x[j] < v.x[j] - v.lower[j]
    goal = v.upper[j] if high else v.lower[j] if v.lower[j] > -INF else 0.0
    way, step = 1.0 if goal > v.x[j] else -1.0, abs(goal - v.x[j])
    compute_column(p, v, j)
    best = primal_ratio_test(points, v, p.column, way, 1.0, 2)
    if best >= 0 and points.ratio[best] < step and points.rate[best] >= SMALL_PIVOT:
        step = max(points.ratio[best], 0.0)
        move_basics(v, p.column, way * step)
        compute_row(p, v, points.item[best] >> 1)
        exchange(p, v, v.x[j] + way * step, points.item[best] & 1 == 1)
        end_iteration(p, v)
    else:
        move_basics(v, p.column, way * step)
        place(v, j, high)


@jit
def _end_crossover(s: Simplex) -> None:
    """Set the simplex up to remove what round-off has left."""
    v = s.vertex
    restart(s)
    compute_primal(v)
    s.course.method = PRIMAL if worst_primal_violation(v) <= v.feasibility_tolerance else DUAL
    s.course.cleaning = True


@jit
def advance_crossover(crossover: Crossover, duration: float) -> int:
    s, v, deadline = crossover.s, crossover.s.vertex, seconds() + duration
    while True:
        if v.inverse.due:
            refactor(v)
        k, j = crossover.cursor, crossover.cursor - len(v.basic)
        if j == 0:
            enter_stage(s.ledger, PRIMAL_PUSH)
        if j == len(v.x):
            _end_crossover(s)
            return OPTIMAL
        if j < 0:
            needed = abs(v.reduced[v.basic[k]]) > 0.01 * v.optimality_tolerance
        else:
            needed = v.position[j] < 0 and v.move[j] == LOOSE
        if needed and s.ledger.iterations >= s.settings.iteration_limit:
            return ITERATION_LIMIT
        crossover.cursor += 1
        if needed:
            if j < 0:
                _dual_push(s.pivot, v, s.breakpoints, k)
            else:
                _primal_push(s.pivot, v, s.breakpoints, j)
            if seconds() >= deadline:
                return RUNNING
