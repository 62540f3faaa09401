"""Giving a simplex state its first basis."""

from xmpy.kernel.arrays import INF, Flags
from xmpy.kernel.jit import jit
from xmpy.kernel.memory import fill_ints
from xmpy.model.problem import AT_LOWER, AT_UPPER, BASIC, BETWEEN
from xmpy.simplex.crash import bixby_crash
from xmpy.simplex.row_copy import new_row_copy
from xmpy.simplex.settings import PRIMAL
from xmpy.simplex.state import DOWN, STAY, UP, Simplex
from xmpy.simplex.values import SMALL_PIVOT, use_true_bounds, use_true_costs


@jit
def restart(s: Simplex) -> None:
    """Drop every perturbation, so that the method starts anew from the basis as it stands."""
    use_true_costs(s)
    use_true_bounds(s)
    s.phase, s.stalls, s.smallest_pivot = 0, 0, SMALL_PIVOT


@jit
def adopt_basis(s: Simplex) -> None:
    """Start from `basic`, with each other variable on the side that `move` gives."""
    fill_ints(s.position, -1)
    for k in range(s.rows):
        s.position[s.basic[k]], s.move[s.basic[k]] = k, STAY
    s.method = s.settings.method
    restart(s)
    s.row_copy = new_row_copy(s.matrix, s.move)


@jit
def cold_start(s: Simplex) -> None:
    for j in range(s.total):
        s.move[j] = DOWN if abs(s.true_upper[j]) < abs(s.true_lower[j]) else UP
    for i in range(s.rows):
        s.basic[i] = s.cols + i
    if s.settings.crash and s.settings.method == PRIMAL:
        bixby_crash(s)
    adopt_basis(s)


@jit
def warm_start(s: Simplex, col_status: Flags, row_status: Flags) -> None:
    """Surplus basic columns are dropped and missing ones made up with slacks.

    Whatever that leaves singular, the first factorisation repairs.
    """
    count = 0
    for j in range(s.total - 1, -1, -1):
        status = col_status[j] if j < s.cols else row_status[j - s.cols]
        high = status == (AT_UPPER if j < s.cols else AT_LOWER)
        bound = s.true_upper[j] if high else s.true_lower[j]
        s.move[j] = DOWN if high else UP
        s.x[j] = bound if abs(bound) < INF and BASIC != status != BETWEEN else 0.0
        if status == BASIC and count < s.rows:
            s.basic[count] = j
            count += 1
    for i in range(s.rows):
        if row_status[i] != BASIC and count < s.rows:
            s.basic[count] = s.cols + i
            count += 1
    adopt_basis(s)
