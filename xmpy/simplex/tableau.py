"""The inverse, the tableau and ranging at the current basis, in the user's units."""

from xmpy.basis.covering import xbtran, xftran
from xmpy.kernel.arrays import INF, Dense, Floats
from xmpy.kernel.jit import jit
from xmpy.kernel.memory import dense, floats
from xmpy.kernel.vector import clear, relist
from xmpy.simplex.pivot import compute_column, compute_pivot_row, compute_row
from xmpy.simplex.state import DOWN, LOOSE, STAY, UP, Simplex
from xmpy.simplex.values import refactor

# Smaller tableau entries are round-off, and limit no range.
NEGLIGIBLE = 1e-11


@jit
def factor_if_due(s: Simplex) -> None:
    if s.inverse.due:
        refactor(s)


@jit
def apply_inverse(s: Simplex, given: Floats, transposed: bool) -> Floats:
    """`B^-1 given`, or `given B^-1`, where B is made of the basic columns of the user's [A I]."""
    vector, result, size = s.extra, floats(s.rows), 0.0
    clear(vector)
    for k in range(s.rows):
        vector.values[k] = given[k] * (
            s.scale[s.basic[k]] if transposed else 1.0 / s.scale[s.cols + k]
        )
        size = max(size, abs(vector.values[k]))
    for k in range(s.rows if size > 0.0 else 0):  # solves drop what is tiny beside 1
        vector.values[k] /= size
    relist(vector)
    if transposed:
        xbtran(s.inverse, vector, False)
    else:
        xftran(s.inverse, vector, False)
    for k in range(s.rows):
        unit = 1.0 / s.scale[s.cols + k] if transposed else s.scale[s.basic[k]]
        result[k] = vector.values[k] * size * unit
    return result


@jit
def _cost_change(s: Simplex, j: int) -> tuple[float, float]:
    """The changes of variable j's cost that keep every reduced cost on its side of zero."""
    if s.position[j] < 0:
        low = min(-s.reduced[j], 0.0) if s.move[j] == UP or s.move[j] == LOOSE else -INF
        high = max(-s.reduced[j], 0.0) if s.move[j] == DOWN or s.move[j] == LOOSE else INF
        return low, high
    low, high = -INF, INF
    compute_row(s, s.position[j])
    compute_pivot_row(s, True)
    for q in range(s.pivot_row.count):
        k = s.pivot_row.index[q]
        entry = s.pivot_row.values[k]
        if abs(entry) > NEGLIGIBLE and s.move[k] != STAY:
            if s.move[k] == LOOSE or s.move[k] * entry > 0.0:
                high = min(high, max(s.reduced[k] / entry, 0.0))
            if s.move[k] == LOOSE or s.move[k] * entry < 0.0:
                low = max(low, min(s.reduced[k] / entry, 0.0))
    return low, high


@jit
def _slack_range(s: Simplex, j: int) -> tuple[float, float]:
    """The values of the bound of slack j that keep the basic variables within their bounds."""
    lower, upper = s.lower[j], s.upper[j]
    if s.position[j] >= 0:
        x = s.basic_x[s.position[j]]
        if lower == upper:
            return lower, upper
        return (-INF, x) if lower > -INF else (x, INF) if upper < INF else (-INF, INF)
    low = lower - s.x[j] if s.move[j] == DOWN else -INF
    high = upper - s.x[j] if s.move[j] == UP else INF
    compute_column(s, j)
    for q in range(s.column.count):
        i = s.column.index[q]
        entry = s.column.values[i]
        if abs(entry) > NEGLIGIBLE:
            to_lower, to_upper = (
                (s.basic_x[i] - s.basic_lower[i]) / entry,
                (s.basic_x[i] - s.basic_upper[i]) / entry,
            )
            low = max(low, min(min(to_lower, to_upper), 0.0))
            high = min(high, max(max(to_lower, to_upper), 0.0))
    return s.x[j] + low, s.x[j] + high


@jit
def ranges(s: Simplex, first: int, last: int) -> Dense:
    """For variables `first` to `last`, the range of a column's cost or a row's right-hand side."""
    result = dense(2, last - first)
    for j in range(first, last):
        if j < s.cols:
            low, high = _cost_change(s, j)
            low, high, unit = s.cost[j] + low, s.cost[j] + high, 1.0 / (s.scale[j] * s.cost_scale)
        else:
            low, high = _slack_range(s, j)
            unit = -s.scale[j]
        result[0, j - first] = min(low * unit, high * unit) + 0.0
        result[1, j - first] = max(low * unit, high * unit) + 0.0
    return result
