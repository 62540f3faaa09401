"""The Newton direction towards given changes of the products `gap * z`."""

from xmpy.jit.arrays import INF, Floats
from xmpy.jit.kernel import jit
from xmpy.methods.barrier.iterate import Barrier, Point, largest_size
from xmpy.methods.barrier.normal import solve_normal
from xmpy.model.scaled import is_fixed
from xmpy.sparse.dense import dot, subtract_multiple
from xmpy.sparse.matrix import add_column_dense, column_dot
from xmpy.sparse.memory import copy_floats, fill_floats

# Regularisation: a proximal term of this weight, over each variable's size, bounds Theta.
PROXIMAL = 1e-12
# A free variable weighs as one would that is this many times its own size away from a bound.
FREE_DISTANCE = 50.0
# Refinement stops when the step's error is this share of the infeasibility that it is to remove.
REFINED, MOST_REFINEMENTS = 0.02, 8


@jit
def set_theta(b: Barrier) -> None:
    model, theta, point = b.model, b.normal.theta, b.point
    fill_floats(theta, 0.0)
    for k in range(b.sides):
        theta[b.owner[k]] += point.z[k] / point.gap[k]
    for j in range(model.total):
        size = 1.0 + abs(point.x[j])
        if theta[j] == 0.0:
            theta[j] = b.mu / (FREE_DISTANCE * size) ** 2
        theta[j] = 0.0 if is_fixed(model, j) else 1.0 / (theta[j] + PROXIMAL / size)


@jit
def _apply(b: Barrier, y: Floats) -> None:
    """`by_col = Theta A' y` and `image = A by_col`."""
    matrix, theta = b.model.matrix, b.normal.theta
    fill_floats(b.image, 0.0)
    for j in range(matrix.cols):
        b.by_col[j] = theta[j] * column_dot(matrix, j, y)
        add_column_dense(matrix, j, b.by_col[j], b.image)


@jit
def remove_defect(b: Barrier, d: Point, allowed: float) -> None:
    """Add `(Theta A' v, v)` to (x, y) so that `A x` grows by `defect`, to within `allowed`.

    Conjugate gradients, with the factor as preconditioner: after the first, each step refines.
    """
    rows, previous, least = b.model.rows, 0.0, INF
    for step in range(MOST_REFINEMENTS + 1):
        solve_normal(b.normal, b.defect, b.smoothed)
        energy = dot(b.defect, b.smoothed, 0, rows)
        if step > 0:
            subtract_multiple(b.smoothed, -energy / previous, b.search, 0, rows)
        copy_floats(b.smoothed, b.search)
        _apply(b, b.search)
        length, previous = energy / dot(b.search, b.image, 0, rows), energy
        if not 0.0 < length < INF:
            return
        subtract_multiple(b.defect, length, b.image, 0, rows)
        left = largest_size(b.defect)
        if left > 10.0 * least:
            return
        subtract_multiple(d.y, -length, b.search, 0, rows)
        subtract_multiple(d.x, -length, b.by_col, 0, len(d.x))
        if left <= allowed or left > 0.9 * least:
            return
        least = left


@jit
def newton_direction(b: Barrier, d: Point, rough: bool) -> None:
    """The step that removes all residuals and changes each product by `target`."""
    model, point, theta = b.model, b.point, b.normal.theta
    for j in range(model.total):
        d.x[j] = -b.cost_residual[j]
    for k in range(b.sides):
        d.x[b.owner[k]] += (
            b.sign[k] * (b.target[k] - point.z[k] * b.side_residual[k]) / point.gap[k]
        )
    copy_floats(b.row_residual, b.defect)
    for j in range(model.total):
        d.x[j] *= theta[j]
        add_column_dense(model.matrix, j, -d.x[j], b.defect)
    fill_floats(d.y, 0.0)
    allowed = REFINED * max(b.row_error, b.tolerance)
    remove_defect(b, d, INF if rough else allowed)
    for k in range(b.sides):
        d.gap[k] = b.sign[k] * d.x[b.owner[k]] + b.side_residual[k]
        d.z[k] = (b.target[k] - point.z[k] * d.gap[k]) / point.gap[k]
