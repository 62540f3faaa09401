"""Small random changes that break a degenerate model's ties. All are undone before a verdict."""

from xmpy.kernel.arrays import INF
from xmpy.kernel.jit import jit
from xmpy.kernel.noise import noise
from xmpy.simplex.state import DOWN, LOOSE, Simplex
from xmpy.simplex.values import without_huge

# The size of a change, in tolerances. It has to be more than 1 to break a tie in Harris's test.
COST_CHANGE = 5.0
BOUND_CHANGE = 10.0


@jit
def random_share(s: Simplex, j: int) -> float:
    """Between 1 and 2, and different at each iteration."""
    return 1.0 + noise(j + s.total * s.ledger.iterations)


@jit
def perturb_costs(s: Simplex) -> None:
    """Change each cost in the direction that makes its bound more attractive."""
    largest = 0.0
    for j in range(s.cols):
        largest = max(largest, abs(s.true_cost[j]))
    base = COST_CHANGE * s.optimality_tolerance * (1.0 if largest == 0.0 else min(largest, 1.0))
    for j in range(s.total if s.costs_changed else s.cols):  # slacks too, if it was not enough
        lower, upper = without_huge(s, j, s.true_lower[j], s.true_upper[j])
        if lower == upper or (lower == -INF and upper == INF) or s.move[j] == LOOSE:
            continue
        high = upper < INF and (lower == -INF or s.move[j] == DOWN)
        change = base * (1.0 + abs(s.true_cost[j])) * random_share(s, j)
        s.cost[j] += -change if high else change
    s.costs_changed, s.stale, s.stalls = True, True, 0


@jit
def perturb_bounds(s: Simplex) -> None:
    """Widen the bounds of the basic variables that are on them."""
    tolerance = s.feasibility_tolerance
    for k in range(s.rows):
        j, x = s.basic[k], s.basic_x[k]
        change = BOUND_CHANGE * tolerance * (1.0 + 0.01 * abs(x)) * random_share(s, j)
        if abs(x - s.lower[j]) <= tolerance:
            s.lower[j] -= change
        if abs(x - s.upper[j]) <= tolerance:
            s.upper[j] += change
        s.basic_lower[k], s.basic_upper[k] = s.lower[j], s.upper[j]
    s.bounds_changed, s.stalls = True, 0
