"""A linear program and its solution as compiled code sees them."""

from xmpy.kernel.arrays import Flags, Floats, Ints
from xmpy.kernel.jit import jit
from xmpy.kernel.matrix import SparseMatrix, matrix_of
from xmpy.kernel.memory import flags, floats
from xmpy.kernel.struct import struct
from xmpy.model.program import LinearProgram

# How a run stands. From OPTIMAL on these are the members of `Status`, in order.
PAUSED, RUNNING = -2, -1
OPTIMAL, INFEASIBLE, UNBOUNDED, TIME_LIMIT, ITERATION_LIMIT, INTERRUPTED, TROUBLE = range(7)

# Where a column, or a row's activity, is. These are the members of `BasisStatus`.
BASIC, AT_LOWER, AT_UPPER, BETWEEN = range(4)


@struct
class Problem:
    """Minimise `sense * (cost @ x + offset)`. The arrays are borrowed, and never written."""

    matrix: SparseMatrix
    cost: Floats
    row_lower: Floats
    row_upper: Floats
    col_lower: Floats
    col_upper: Floats
    offset: float
    sense: float


@struct
class Solution:
    """A point with its duals, in the units and sense of the problem."""

    objective: float
    x: Floats
    activity: Floats
    duals: Floats  # the Farkas vector, if the problem is infeasible
    reduced: Floats
    ray: Floats
    col_status: Flags
    row_status: Flags


@jit
def new_problem(
    columns: tuple[Ints, Ints, Floats],
    cost: Floats,
    bounds: tuple[Floats, Floats, Floats, Floats],
    offset: float,
    maximize: bool,
) -> Problem:
    problem = Problem()
    problem.row_lower, problem.row_upper, problem.col_lower, problem.col_upper = bounds
    problem.matrix = matrix_of(len(problem.row_lower), columns[0], columns[1], columns[2])
    problem.cost, problem.offset, problem.sense = cost, offset, -1.0 if maximize else 1.0
    return problem


@jit
def new_solution(problem: Problem) -> Solution:
    solution, rows, cols = Solution(), problem.matrix.rows, problem.matrix.cols
    solution.x, solution.reduced, solution.ray = floats(cols), floats(cols), floats(cols)
    solution.activity, solution.duals = floats(rows), floats(rows)
    solution.col_status, solution.row_status = flags(cols), flags(rows)
    return solution


@jit
def solution_arrays(s: Solution) -> tuple[Floats, Floats, Floats, Floats, Floats, Flags, Flags]:
    """All at once, which is several times quicker than reading them one by one from Python."""
    return s.x, s.activity, s.duals, s.reduced, s.ray, s.col_status, s.row_status


def problem_of(lp: LinearProgram) -> Problem:
    return new_problem(lp._columns[1:], lp._c, lp._bounds(), lp._offset, lp._maximize)


def copy_solution(source: Solution, target: Solution) -> None:
    """Columns of the source beyond the target's are left out."""
    target.objective = source.objective
    for name in "x", "activity", "duals", "reduced", "ray", "col_status", "row_status":
        array = getattr(target, name)
        array[:] = getattr(source, name)[: len(array)]
