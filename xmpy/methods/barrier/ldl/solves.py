"""Solving with the factor: forward through the leaves and the panels, and back again."""

from xmpy.jit.arrays import Floats
from xmpy.jit.kernel import jit
from xmpy.methods.barrier.ldl.columns import subtract_columns, subtract_dots
from xmpy.methods.barrier.ldl.factor import Factor
from xmpy.methods.barrier.ldl.layout import shape
from xmpy.sparse.matrix import add_column_dense, column_dot


@jit
def _spread(f: Factor, b: int, skip: int) -> None:
    """Take block b's columns, times its part of the vector, from all but its first rows."""
    lay, x, part = f.layout, f.vector, f.part
    height, width = shape(lay, b)
    below, at, top = height - skip, lay.offset[b] + skip, lay.top[b] + skip
    if width == 1:
        value = x[lay.first[b]]
        for r in range(below):
            x[lay.rows[top + r]] -= value * f.values[at + r]
        return
    for r in range(below):
        part[r] = x[lay.rows[top + r]]
    subtract_columns((part, 0), f.values, (at, height), (below, width), (x, lay.first[b]))
    for r in range(below):
        x[lay.rows[top + r]] = part[r]


@jit
def _collect(f: Factor, b: int, skip: int) -> None:
    """The transpose of `_spread`."""
    lay, x, part = f.layout, f.vector, f.part
    height, width = shape(lay, b)
    below, at, top = height - skip, lay.offset[b] + skip, lay.top[b] + skip
    if width == 1:
        total = x[lay.first[b]]
        for r in range(below):
            total -= f.values[at + r] * x[lay.rows[top + r]]
        x[lay.first[b]] = total
        return
    for r in range(below):
        part[r] = x[lay.rows[top + r]]
    subtract_dots((x, lay.first[b]), f.values, (at, height), (below, width), (part, 0))


@jit
def _solve_panels(f: Factor) -> None:
    lay, x, values = f.layout, f.vector, f.values
    for b in range(lay.panels):
        (height, width), k = shape(lay, b), lay.first[b]
        for c in range(width - 1):
            column = lay.offset[b] + c * height + c + 1, height
            subtract_columns((x, k + c + 1), values, column, (width - c - 1, 1), (x, k + c))
        _spread(f, b, width)
    for k in range(lay.size):
        x[k] *= f.inverse[k]
    for b in range(lay.panels - 1, -1, -1):
        (height, width), k = shape(lay, b), lay.first[b]
        _collect(f, b, width)
        for c in range(width - 2, -1, -1):
            column = lay.offset[b] + c * height + c + 1, height
            subtract_dots((x, k + c), values, column, (width - c - 1, 1), (x, k + c + 1))


@jit
def solve_factored(f: Factor, vector: Floats) -> None:
    """`vector = K^-1 vector`, by the nodes of K. Absent nodes are left alone."""
    lay, x, node, first = f.layout, f.vector, f.layout.node, f.layout.first[f.layout.blocks]
    for k in range(lay.size):
        x[k] = vector[node[k]]
    for k in range(lay.size, first):
        x[k] = vector[node[k]] * f.weight[k]
    for b in range(lay.panels, lay.blocks):
        _spread(f, b, 0)
    for k in range(first, len(node)):
        add_column_dense(f.leaves, k - first, -vector[node[k]] * f.weight[k], x)
    _solve_panels(f)
    for k in range(first, len(node)):
        vector[node[k]] = (vector[node[k]] - column_dot(f.leaves, k - first, x)) * f.weight[k]
    for k in range(lay.size, first):
        x[k] = vector[node[k]]
    for b in range(lay.panels, lay.blocks):
        _collect(f, b, 0)
    for k in range(lay.size, first):
        vector[node[k]] = x[k] * f.weight[k]
    for k in range(lay.size):
        vector[node[k]] = x[k]
