"""Mehrotra's (1992) predictor-corrector method, with Gondzio's (1996) centrality correctors."""

from xmpy.jit.arrays import INF, Floats
from xmpy.jit.clock import seconds
from xmpy.jit.kernel import jit
from xmpy.methods.barrier.cholesky.numeric import go_on_factoring
from xmpy.methods.barrier.iterate import Barrier, Point, assess, largest_size
from xmpy.methods.barrier.newton import newton_direction, remove_defect, set_theta
from xmpy.methods.barrier.normal import begin_normal, finish_normal
from xmpy.model.problem import ITERATION_LIMIT, OPTIMAL, RUNNING, TROUBLE
from xmpy.model.scaled import is_fixed
from xmpy.report.ledger import count_iteration
from xmpy.sparse.dense import subtract_multiple
from xmpy.sparse.matrix import add_column_dense, column_dot
from xmpy.sparse.memory import copy_floats, fill_floats

# A step stops short of the boundary: by the first share at most, by the second at least.
MOST_CAUTION, LEAST_CAUTION = 0.1, 5e-4
# A centrality corrector aims at a step this much longer, and is kept if it gains a tenth of that.
AMBITION = 0.2
# It moves only the products that are this many times above or below the target.
OUTLIER = 10.0
# The method gives up after so many iterations, or so many without a better point, or when the
# error has grown by this factor, as it does on an infeasible or unbounded model.
MOST_ITERATIONS, PATIENCE, DIVERGENCE = 300, 30, 1e8


@jit
def begin_barrier(b: Barrier) -> None:
    """The starting point needs the factor of A A'."""
    for j in range(b.model.total):
        b.normal.theta[j] = 0.0 if is_fixed(b.model, j) else 1.0
    begin_normal(b.normal)


@jit
def _shift_inside(b: Barrier) -> None:
    """Mehrotra's shifts: enough to make gaps and duals positive, then more to balance them."""
    point, gap_shift, z_shift = b.point, 0.0, 0.0
    for k in range(b.sides):
        gap_shift, z_shift = max(gap_shift, -1.5 * point.gap[k]), max(z_shift, -1.5 * point.z[k])
    gap_shift, z_shift = gap_shift + 1.0, z_shift + 0.01 * (1.0 + b.dual_size)
    products = gaps = duals = 0.0
    for k in range(b.sides):
        gap = min(point.gap[k], 1e3 * (1.0 + b.primal_size)) + gap_shift  # a huge bound has no say
        products += gap * (point.z[k] + z_shift)
        gaps, duals = gaps + gap, duals + point.z[k] + z_shift
    for k in range(b.sides):
        point.gap[k] += gap_shift + 0.5 * products / duals
        point.z[k] += z_shift + 0.5 * products / gaps
        point.z[k] = min(point.z[k], 1e3 * products / (b.sides * point.gap[k]))


@jit
def _starting_point(b: Barrier) -> None:
    """Project the bounds' point nearest zero onto A x = 0, and fit duals by least squares."""
    model, point, fit = b.model, b.point, b.trial
    for j in range(model.total):
        point.x[j] = min(max(0.0, model.lower[j]), model.upper[j])
        add_column_dense(model.matrix, j, -point.x[j], b.defect)
    b.primal_size = largest_size(b.defect)
    remove_defect(b, point, INF)
    fill_floats(b.defect, 0.0)
    for j in range(model.total):
        add_column_dense(model.matrix, j, b.normal.theta[j] * model.cost[j], b.defect)
    remove_defect(b, fit, INF)
    copy_floats(fit.y, point.y)
    for k in range(b.sides):
        j = b.owner[k]
        share = 0.5 if model.upper[j] - model.lower[j] < INF else 1.0
        point.gap[k] = b.sign[k] * (point.x[j] - b.bound[k])
        point.z[k] = share * b.sign[k] * (model.cost[j] - column_dot(model.matrix, j, point.y))
    _shift_inside(b)


@jit
def _longest(values: Floats, change: Floats) -> float:
    """The longest step, up to 1, that keeps the values positive."""
    step = 1.0
    for k in range(len(values)):
        if values[k] + step * change[k] < 0.0:
            step = -values[k] / change[k]
    return step


@jit
def _steps(b: Barrier, d: Point) -> tuple[float, float]:
    return _longest(b.point.gap, d.gap), _longest(b.point.z, d.z)


@jit
def _product_after(b: Barrier, k: int, primal: float, dual: float) -> float:
    return (b.point.gap[k] + primal * b.step.gap[k]) * (b.point.z[k] + dual * b.step.z[k])


@jit
def _predict_and_correct(b: Barrier) -> float:
    """Returns the value that the products are aimed at."""
    point, step = b.point, b.step
    for k in range(b.sides):
        b.target[k] = -point.gap[k] * point.z[k]
    newton_direction(b, step, True)
    primal, dual = _steps(b, step)
    reached = 0.0
    for k in range(b.sides):
        reached += _product_after(b, k, primal, dual) / b.sides
    aim = b.mu * min(1.0, max(reached / b.mu, 0.01)) ** 3
    for k in range(b.sides):
        b.target[k] += aim - step.gap[k] * step.z[k]
    newton_direction(b, step, False)
    return aim


@jit
def _centre(b: Barrier, aim: float) -> bool:
    """Try one centrality corrector, and say whether it was kept."""
    primal, dual = _steps(b, b.step)
    if min(primal, dual) > 1.0 - AMBITION:
        return False
    for k in range(b.sides):
        product = _product_after(b, k, min(1.0, primal + AMBITION), min(1.0, dual + AMBITION))
        b.target[k] += max(
            min(max(product, aim / OUTLIER), aim * OUTLIER) - product, -aim * OUTLIER
        )
    newton_direction(b, b.trial, False)
    new_primal, new_dual = _steps(b, b.trial)
    better = new_primal + new_dual >= primal + dual + 0.1 * AMBITION
    if better and min(new_primal, new_dual) >= 0.8 * min(primal, dual):
        b.step, b.trial = b.trial, b.step
        return True
    return False


@jit
def _iterate(b: Barrier) -> None:
    structure = b.normal.factor.structure
    aim = _predict_and_correct(b)
    # More correctors pay where a factorisation costs many solves.
    ratio = structure.flops / (structure.nonzeros + 4.0 * b.model.matrix.start[b.model.total] + 1.0)
    for _ in range(1 + (ratio > 30.0) + (ratio > 200.0) + (ratio > 600.0)):
        if not _centre(b, aim):
            break
    point, step = b.point, b.step
    primal, dual = _steps(b, step)
    caution = max(LEAST_CAUTION, MOST_CAUTION * (1.0 - min(primal, dual)))
    subtract_multiple(point.x, -primal * (1.0 - caution), step.x, 0, len(point.x))
    subtract_multiple(point.gap, -primal * (1.0 - caution), step.gap, 0, b.sides)
    subtract_multiple(point.y, -dual * (1.0 - caution), step.y, 0, len(point.y))
    subtract_multiple(point.z, -dual * (1.0 - caution), step.z, 0, b.sides)
    count_iteration(b.ledger)


@jit
def _standing(b: Barrier) -> int:
    assess(b)
    b.since_best += 1
    if b.error < b.best_error:
        b.since_best = 0 if b.error < 0.9 * b.best_error else b.since_best
        b.best_error = b.error
        copy_floats(b.point.x, b.best.x)
        copy_floats(b.point.y, b.best.y)
        copy_floats(b.point.gap, b.best.gap)
        copy_floats(b.point.z, b.best.z)
    if b.error <= b.tolerance:
        return OPTIMAL
    patience = PATIENCE if b.best_error > 1e-5 else PATIENCE // 6  # near the end, round-off rules
    if (
        b.since_best > patience
        or b.iterations >= MOST_ITERATIONS
        or not b.error < DIVERGENCE * b.best_error
    ):
        return TROUBLE
    return RUNNING


@jit
def advance_barrier(b: Barrier, duration: float) -> int:
    """Iterate for about `duration` seconds. TROUBLE means that the method stalled or diverged."""
    deadline = seconds() + duration
    while go_on_factoring(b.normal.factor, deadline):
        if b.iterations >= 0 and b.ledger.iterations >= b.iteration_limit:
            return ITERATION_LIMIT
        finish_normal(b.normal)
        _starting_point(b) if b.iterations < 0 else _iterate(b)
        b.iterations += 1
        status = _standing(b)
        set_theta(b)
        begin_normal(b.normal)
        if status != RUNNING or seconds() > deadline:
            return status
    return RUNNING
