"""A point of the barrier method, on the scaled problem, and how far it is from optimal.

    A x = 0      x - lower = gap      upper - x = gap      A' y + z(lower) - z(upper) = cost

Each finite bound of a variable that is not fixed is a "side", with a gap and a dual z, both kept
positive. None of the equations need hold before the end.
"""

from xmpy.jit.arrays import INF, Floats, Ints
from xmpy.jit.kernel import jit
from xmpy.jit.struct import struct
from xmpy.methods.barrier.normal import Normal
from xmpy.model.scaled import ScaledProblem, is_fixed
from xmpy.report.ledger import Ledger
from xmpy.sparse.matrix import add_column_dense, column_dot
from xmpy.sparse.memory import fill_floats, floats, ints


@struct
class Point:
    """An iterate, or a direction."""

    x: Floats
    y: Floats
    gap: Floats
    z: Floats


@struct
class Barrier:
    model: ScaledProblem
    normal: Normal
    ledger: Ledger
    iteration_limit: int
    sides: int
    owner: Ints  # the variable of each side
    sign: Floats  # 1 for a lower bound, -1 for an upper: gap = sign * (x - bound)
    bound: Floats
    point: Point
    best: Point  # the one of least error so far
    step: Point
    trial: Point
    target: Floats  # what each side's `gap * z` should change by

    row_residual: Floats
    side_residual: Floats
    cost_residual: Floats
    primal_size: float
    dual_size: float
    mu: float  # the mean of gap * z
    objective: float
    offset: float
    primal_error: float
    row_error: float  # not relative
    error: float  # the worst of the relative residuals and the relative duality gap
    best_error: float
    since_best: int
    iterations: int
    tolerance: float

    by_col: Floats  # scratch
    defect: Floats
    search: Floats
    smoothed: Floats
    image: Floats


@jit
def _new_point(b: Barrier) -> Point:
    point = Point()
    point.x, point.y = floats(b.model.total), floats(b.model.rows)
    point.gap, point.z = floats(b.sides), floats(b.sides)
    return point


@jit
def new_barrier(model: ScaledProblem, normal: Normal, ledger: Ledger, offset: float) -> Barrier:
    """It still lacks its tolerance and iteration limit."""
    b = Barrier()
    b.model, b.normal, b.ledger, b.offset = model, normal, ledger, offset * model.cost_scale
    b.owner, b.sign, b.bound = (
        ints(2 * model.total),
        floats(2 * model.total),
        floats(2 * model.total),
    )
    for j in range(model.total):
        for side in range(2):
            bound = model.lower[j] if side == 0 else model.upper[j]
            if abs(bound) < INF and not is_fixed(model, j):
                b.owner[b.sides], b.sign[b.sides], b.bound[b.sides] = j, 1.0 - 2.0 * side, bound
                b.sides += 1
        b.dual_size = max(b.dual_size, abs(model.cost[j]))
    b.point, b.best, b.step, b.trial = _new_point(b), _new_point(b), _new_point(b), _new_point(b)
    b.target, b.side_residual = floats(b.sides), floats(b.sides)
    b.cost_residual, b.by_col, b.row_residual = (
        floats(model.total),
        floats(model.total),
        floats(model.rows),
    )
    b.defect, b.search, b.smoothed, b.image = (
        floats(model.rows),
        floats(model.rows),
        floats(model.rows),
        floats(model.rows),
    )
    b.best_error, b.iterations = INF, -1
    return b


@jit
def largest_size(values: Floats) -> float:
    largest = 0.0
    for k in range(len(values)):
        largest = max(abs(values[k]), largest)
    return largest


@jit
def assess(b: Barrier) -> None:
    """Compute the residuals, mu and the error of the current point."""
    model, point, primal, dual, products, side_error = b.model, b.point, 0.0, 0.0, 0.0, 0.0
    fill_floats(b.row_residual, 0.0)
    for j in range(model.total):
        add_column_dense(model.matrix, j, -point.x[j], b.row_residual)
        reduced = model.cost[j] - column_dot(model.matrix, j, point.y)
        primal += model.cost[j] * point.x[j]
        dual += reduced * point.x[j] if is_fixed(model, j) else 0.0
        b.cost_residual[j] = 0.0 if is_fixed(model, j) else reduced
    for k in range(b.sides):
        b.side_residual[k] = b.sign[k] * (point.x[b.owner[k]] - b.bound[k]) - point.gap[k]
        side_error = max(
            side_error, abs(b.side_residual[k]) / (1.0 + b.primal_size + abs(b.bound[k]))
        )
        b.cost_residual[b.owner[k]] -= b.sign[k] * point.z[k]
        dual += b.sign[k] * b.bound[k] * point.z[k]
        products += point.gap[k] * point.z[k]
    b.mu, b.objective, b.row_error = (
        products / max(b.sides, 1),
        primal,
        largest_size(b.row_residual),
    )
    b.primal_error = max(b.row_error / (1.0 + b.primal_size), side_error)
    dual_error = largest_size(b.cost_residual) / (1.0 + b.dual_size)
    gap = max(products, abs(primal - dual)) / (
        min(1.0, abs(model.cost_scale)) + abs(primal + b.offset)
    )
    b.error = max(max(b.primal_error, dual_error), gap)  # NaN, if the last is
