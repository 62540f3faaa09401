"""The state of a simplex method, on the scaled model

    minimise cost @ x   subject to   [A I] x = 0,   lower <= x <= upper.

The last `rows` variables are slacks: each is minus its row's activity.
"""

from xmpy.basis.covering import Inverse, new_inverse
from xmpy.basis.ledger import Ledger
from xmpy.kernel.arrays import Flags, Floats, Ints
from xmpy.kernel.jit import jit
from xmpy.kernel.matrix import SparseMatrix, new_matrix
from xmpy.kernel.memory import flags, floats, ints
from xmpy.kernel.ranking import Ranking, new_ranking
from xmpy.kernel.struct import struct
from xmpy.kernel.vector import SparseVector, new_vector
from xmpy.model.problem import Problem, Solution
from xmpy.simplex.breakpoints import Breakpoints, new_breakpoints
from xmpy.simplex.row_copy import RowCopy
from xmpy.simplex.scaling import cost_factor
from xmpy.simplex.settings import NO_LIMIT, Settings

# `move`: which way a variable can go. Basic and fixed ones stay; a free or superbasic one is loose.
DOWN, STAY, UP, LOOSE = -1, 0, 1, 2

# How an iteration ends, if not at the iteration limit.
PIVOTED, RETRY, NO_CANDIDATE, NO_PIVOT, AT_LIMIT = range(5)


@struct
class Refinement:
    """What lasts from one round of refinement to the next."""

    rounds: int
    correcting: bool  # the costs and bounds are those of a correction, whose point is
    origin: Floats  # this one
    magnification: float  # plus its own values over this
    offset: float  # the objective at the origin
    widened: bool  # each bound gives way by its round-off
    released: bool  # variables have been taken off the huge bounds that they did not need
    kept: Solution  # the latest answer that held, though it was not sharp
    kept_status: int


@struct
class Watch:
    """The best objective of each method and phase, as a minimum, at the looks so far."""

    steps: int
    idle_looks: int
    best: Floats


@struct
class Simplex:
    settings: Settings
    ledger: Ledger
    rows: int
    cols: int  # without the slacks
    total: int
    matrix: SparseMatrix
    row_copy: RowCopy
    scale: Floats  # a variable in the user's units is `scale` times its value here
    cost_scale: float  # a cost here is the user's times this and `scale`; negative to maximise

    true_cost: Floats
    true_lower: Floats
    true_upper: Floats
    cost: Floats  # the three in force: those of a phase 1, perturbed or shifted
    lower: Floats
    upper: Floats
    costs_changed: bool
    bounds_changed: bool
    huge: float  # no variable is put on a bound of this size, in the user's units, unless it binds

    inverse: Inverse
    basic: Ints  # the variable at each position; shared with `inverse`
    position: Ints  # of each variable; -1 if it is nonbasic
    move: Flags
    x: Floats  # kept up for nonbasic variables only
    basic_x: Floats  # by position, as are the next two
    basic_lower: Floats
    basic_upper: Floats
    duals: Floats
    reduced: Floats  # kept up for variables that can move

    column: SparseVector  # B^-1 times the entering column
    row: SparseVector  # the leaving position's row of B^-1
    pivot_row: SparseVector  # `row @ matrix`
    extra: SparseVector
    breakpoints: Breakpoints

    rule: int  # the pricing rule in force
    row_weights: Floats  # the dual's, by position
    row_ranking: Ranking
    col_weights: Floats  # the primal's, by variable
    col_ranking: Ranking
    weighted: int  # the method whose weights fit this basis, if any
    reference: Flags  # Devex's reference framework
    weight_errors: int
    cursor: int  # how far a scan of the columns has got
    shortlist: Ints
    shortlisted: int
    shortlist_floor: float

    method: int
    phase: int  # 0 until the method has started
    cleaning: bool  # the method only removes what another's perturbation left
    infeasibilities: int  # basic variables that have a phase 1 cost in the primal
    fresh: bool  # no iteration since values were computed from scratch
    stale: bool  # they must be, before the next one
    effort: int  # entries handled since then
    work: int  # a model of all the time spent, in about nanoseconds
    work_limit: int  # at which the method pauses
    stalls: int  # steps of length zero in a row
    rejected: int  # candidates put aside for their pivots
    smallest_pivot: float
    setbacks: int  # repairs, changes of method and the like
    watch: Watch
    refinement: Refinement
    feasibility_tolerance: float
    optimality_tolerance: float
    blocked: int  # the position that shows infeasibility, or the variable that shows a ray


@jit
def _scaled_matrix(matrix: SparseMatrix, scale: Floats) -> SparseMatrix:
    """The scaled matrix, followed by the identity."""
    rows, cols, nonzeros = matrix.rows, matrix.cols, matrix.start[matrix.cols]
    scaled = new_matrix(rows, cols + rows, nonzeros + rows)
    for j in range(cols):
        scaled.start[j + 1] = matrix.start[j + 1]
        for p in range(matrix.start[j], matrix.start[j + 1]):
            scaled.index[p] = matrix.index[p]
            scaled.value[p] = matrix.value[p] * scale[j] / scale[cols + matrix.index[p]]
    for i in range(rows):
        scaled.start[cols + i + 1] = nonzeros + i + 1
        scaled.index[nonzeros + i], scaled.value[nonzeros + i] = i, 1.0
    return scaled


@jit
def load_data(s: Simplex, problem: Problem) -> None:
    """Take the true costs and bounds from the problem."""
    factor = cost_factor(problem.cost, s.scale) if s.settings.scaling else 1.0
    s.cost_scale, s.huge = problem.sense * factor, problem.huge
    for j in range(s.cols):
        s.true_cost[j] = problem.cost[j] * s.scale[j] * s.cost_scale
        s.true_lower[j] = problem.col_lower[j] / s.scale[j]
        s.true_upper[j] = problem.col_upper[j] / s.scale[j]
    for i in range(s.rows):
        s.true_cost[s.cols + i] = 0.0
        s.true_lower[s.cols + i] = -problem.row_upper[i] / s.scale[s.cols + i]
        s.true_upper[s.cols + i] = -problem.row_lower[i] / s.scale[s.cols + i]


@jit
def new_simplex(problem: Problem, settings: Settings, ledger: Ledger, scale: Floats) -> Simplex:
    """A state that still lacks its basis."""
    s, rows, cols = Simplex(), problem.matrix.rows, problem.matrix.cols
    s.settings, s.ledger = settings, ledger
    s.rows, s.cols = rows, cols
    s.total = total = rows + cols
    s.scale, s.duals = scale, floats(rows)
    s.matrix = _scaled_matrix(problem.matrix, scale)
    s.true_cost, s.true_lower, s.true_upper = floats(total), floats(total), floats(total)
    load_data(s, problem)
    s.cost, s.lower, s.upper = floats(total), floats(total), floats(total)
    s.x, s.reduced, s.position = floats(total), floats(total), ints(total)
    s.move, s.reference = flags(total), flags(total)
    s.inverse = new_inverse(s.matrix, settings.package, ledger, settings.refactor_interval)
    s.basic = s.inverse.basic
    s.basic_x, s.basic_lower, s.basic_upper = floats(rows), floats(rows), floats(rows)
    s.column, s.row, s.extra = new_vector(rows), new_vector(rows), new_vector(rows)
    s.pivot_row, s.breakpoints = new_vector(total), new_breakpoints()
    s.work_limit, s.watch, s.refinement = NO_LIMIT, Watch(), Refinement()
    s.row_weights, s.row_ranking = floats(rows), new_ranking(rows)
    s.feasibility_tolerance = settings.feasibility_tolerance
    s.optimality_tolerance = settings.optimality_tolerance
    return s
