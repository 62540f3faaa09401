"""Computing the primal and dual values of a basis from scratch."""

from xmpy.basis.covering import xbtran, xfact, xftran
from xmpy.kernel.arrays import INF
from xmpy.kernel.jit import jit
from xmpy.kernel.matrix import add_column_dense, column_dot
from xmpy.kernel.memory import copy_floats, fill_ints
from xmpy.kernel.vector import clear, relist
from xmpy.simplex.row_copy import set_priced
from xmpy.simplex.state import DOWN, LOOSE, STAY, UP, Simplex

# Smaller pivots are taken only when there is no other way on.
SMALL_PIVOT = 1e-6
# Values are recomputed at a factorisation once the iterations have cost this many times as much.
RECOMPUTE_AFTER = 10
# A verdict is confirmed on new factors if the old ones have had more updates than this.
TRUSTED_UPDATES = 40


@jit
def _place_within(s: Simplex, j: int, bounds: tuple[float, float], high: bool) -> None:
    lower, upper = bounds
    if lower == upper:
        s.x[j], s.move[j] = lower, STAY
    elif upper < INF and (high or lower == -INF):
        s.x[j], s.move[j] = upper, DOWN
    elif lower > -INF:
        s.x[j], s.move[j] = lower, UP
    else:
        s.x[j], s.move[j] = 0.0, LOOSE


@jit
def place(s: Simplex, j: int, high: bool) -> None:
    """Put nonbasic variable j on a bound, the upper one for choice if `high`; if free, at zero."""
    _place_within(s, j, (s.lower[j], s.upper[j]), high)


@jit
def without_huge(s: Simplex, j: int, lower: float, upper: float) -> tuple[float, float]:
    """Bounds of variable j, with none in place of a huge one."""
    unit = s.scale[j]
    return -INF if lower * unit <= -s.huge else lower, INF if upper * unit >= s.huge else upper


@jit
def place_near(s: Simplex, j: int, high: bool) -> None:
    """`place`, as if huge bounds were not there. Only a ratio test takes a variable to one."""
    _place_within(s, j, without_huge(s, j, s.lower[j], s.upper[j]), high)


@jit
def use_true_costs(s: Simplex) -> None:
    copy_floats(s.true_cost, s.cost)
    s.costs_changed, s.stale = False, True


@jit
def use_true_bounds(s: Simplex) -> None:
    """Nonbasic variables follow their bounds; superbasic ones stay if they can."""
    copy_floats(s.true_lower, s.lower)
    copy_floats(s.true_upper, s.upper)
    for j in range(s.total):
        if s.position[j] < 0 and not (s.move[j] == LOOSE and s.lower[j] < s.x[j] < s.upper[j]):
            high = s.move[j] == DOWN or (s.move[j] != UP and s.x[j] >= s.upper[j])
            if abs(s.x[j]) * s.scale[j] < 0.5 * s.huge:
                place_near(s, j, high)
            else:
                place(s, j, high)
    s.bounds_changed, s.stale = False, True


@jit
def refactor(s: Simplex) -> None:
    """Factor the basis. Columns that a repair throws out go to their nearer bound."""
    if xfact(s.inverse) == 0:
        return
    for j in range(s.total):
        if s.position[j] >= 0:
            value = s.basic_x[s.position[j]]
            place_near(s, j, s.upper[j] - value < value - s.lower[j])
    fill_ints(s.position, -1)
    for k in range(s.rows):
        s.position[s.basic[k]], s.move[s.basic[k]] = k, STAY
    s.setbacks += 1
    s.stale = True


@jit
def needs_recomputing(s: Simplex) -> bool:
    """Refactor if that is due, and say whether the values should be computed anew."""
    if s.stale and s.inverse.updates > TRUSTED_UPDATES:
        s.inverse.due = True
    if s.inverse.due:
        refactor(s)
        s.stale |= s.effort > RECOMPUTE_AFTER * (s.matrix.start[s.total] + 4 * s.total)
    return s.stale


@jit
def mark_fresh(s: Simplex) -> None:
    for j in range(s.total):
        if s.row_copy.priced[j] != (s.move[j] != STAY):
            set_priced(s.row_copy, j, s.move[j] != STAY)
    s.fresh, s.stale, s.effort, s.rejected = True, False, 0, 0


@jit
def compute_primal(s: Simplex) -> None:
    clear(s.extra)
    for j in range(s.total):
        if s.position[j] < 0 and s.x[j] != 0.0:
            add_column_dense(s.matrix, j, -s.x[j], s.extra.values)
    relist(s.extra)
    xftran(s.inverse, s.extra, False)
    for k in range(s.rows):
        s.basic_x[k] = s.extra.values[k]
        s.basic_lower[k], s.basic_upper[k] = s.lower[s.basic[k]], s.upper[s.basic[k]]


@jit
def compute_duals(s: Simplex) -> None:
    """The duals and the reduced costs."""
    clear(s.extra)
    for k in range(s.rows):
        s.extra.values[k] = s.cost[s.basic[k]]
    relist(s.extra)
    xbtran(s.inverse, s.extra, False)
    copy_floats(s.extra.values, s.duals)
    for j in range(s.total):
        s.reduced[j] = s.cost[j] - column_dot(s.matrix, j, s.duals) if s.position[j] < 0 else 0.0


@jit
def value_of(s: Simplex, j: int) -> float:
    return s.x[j] if s.position[j] < 0 else s.basic_x[s.position[j]]


@jit
def true_value(s: Simplex, j: int) -> float:
    """The value in the scaled model, also while a correction is being solved."""
    r = s.refinement
    return r.origin[j] + value_of(s, j) / r.magnification if r.correcting else value_of(s, j)


@jit
def dual_violation(move: int, reduced: float) -> float:
    """How fast the objective falls if a variable moves as it may. Not positive at an optimum."""
    return abs(reduced) if move == LOOSE else -move * reduced


@jit
def primal_violation(s: Simplex, position: int) -> float:
    """How far a basic variable is outside its bounds; negative inside."""
    x = s.basic_x[position]
    return max(s.basic_lower[position] - x, x - s.basic_upper[position])


@jit
def is_dual_feasible(s: Simplex) -> bool:
    for j in range(s.total):
        if dual_violation(s.move[j], s.reduced[j]) > s.optimality_tolerance:
            return False
    return True


@jit
def worst_primal_violation(s: Simplex) -> float:
    worst = 0.0
    for k in range(s.rows):
        worst = max(worst, primal_violation(s, k))
    return worst
