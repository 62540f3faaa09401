"""Solving with the factor: forward through the leaves and the panels, and back again."""

from xmpy.jit.arrays import Floats
from xmpy.jit.kernel import jit
from xmpy.jit.machine import prefetch
from xmpy.methods.barrier.ldl.columns import subtract_columns, subtract_dots
from xmpy.methods.barrier.ldl.factor import Factor
from xmpy.methods.barrier.ldl.layout import shape
from xmpy.methods.barrier.ldl.panel import solve_back, solve_forward
from xmpy.sparse.matrix import add_column_dense, column_dot

# How far ahead the values of L are fetched, and how many come at once.
AHEAD, CACHE_LINE = 256, 8


@jit
def _gather(f: Factor, b: int) -> tuple[int, int]:
    """Copy block b's rows of the vector into `part`. Returns its shape."""
    lay = f.layout
    for r in range(lay.bottom[b] - lay.top[b]):
        f.part[r] = f.vector[lay.rows[lay.top[b] + r]]
    return shape(lay, b)


@jit
def _scatter(f: Factor, b: int, count: int) -> None:
    """Copy so many of them back."""
    for r in range(count):
        f.vector[f.layout.rows[f.layout.top[b] + r]] = f.part[r]


@jit
def _read_ahead(f: Factor, b: int, distance: int) -> None:
    """Short columns, and panels in falling order, defeat the processor's own prefetching."""
    first, last = f.layout.offset[b], f.layout.offset[b + 1]
    for p in range(first, min(last, first + AHEAD), CACHE_LINE):
        prefetch(f.values, p + distance)


@jit
def _solve_panels(f: Factor) -> None:
    lay = f.layout
    for b in range(lay.panels):
        _read_ahead(f, b, AHEAD)
        size = _gather(f, b)
        solve_forward(f.part, f.values, lay.offset[b], size)
        _scatter(f, b, size[0])
    for k in range(lay.size):
        f.vector[k] *= f.inverse[k]
    for b in range(lay.panels - 1, -1, -1):
        _read_ahead(f, b, -AHEAD)
        size = _gather(f, b)
        solve_back(f.part, f.values, lay.offset[b], size)
        _scatter(f, b, size[1])


@jit
def solve_factored(f: Factor, vector: Floats) -> None:
    """`vector = K^-1 vector`, by the nodes of K. Absent nodes are left alone."""
    lay, x, node, first = f.layout, f.vector, f.layout.node, f.layout.first[f.layout.blocks]
    for k in range(lay.size):
        x[k] = vector[node[k]]
    for k in range(lay.size, first):
        x[k] = vector[node[k]] * f.weight[k]
    for b in range(lay.panels, lay.blocks):
        size = _gather(f, b)
        subtract_columns((f.part, 0), f.values, (lay.offset[b], size[0]), size, (x, lay.first[b]))
        _scatter(f, b, size[0])
    for k in range(first, len(node)):
        add_column_dense(f.leaves, k - first, -vector[node[k]] * f.weight[k], x)
    _solve_panels(f)
    for k in range(first, len(node)):
        vector[node[k]] = (vector[node[k]] - column_dot(f.leaves, k - first, x)) * f.weight[k]
    for k in range(lay.size, first):
        x[k] = vector[node[k]]
    for b in range(lay.panels, lay.blocks):
        size = _gather(f, b)
        subtract_dots((x, lay.first[b]), f.values, (lay.offset[b], size[0]), size, (f.part, 0))
    for k in range(lay.size, first):
        vector[node[k]] = x[k] * f.weight[k]
    for k in range(lay.size):
        vector[node[k]] = x[k]
