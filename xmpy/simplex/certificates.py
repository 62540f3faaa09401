"""The Farkas vector or the ray at which a method stopped, in twice the precision.

If it fails its check, the ratio test overlooked an entry for being tiny. The precise vector shows
which entries are real, so the pivot is made on one of them.
"""

from xmpy.kernel.arrays import INF, Floats
from xmpy.kernel.jit import jit
from xmpy.kernel.memory import floats
from xmpy.model.problem import ROUND_OFF, Solution
from xmpy.proof.refine import refine_duals, refine_point
from xmpy.proof.sums import Precise, multiply, precise_of, reduced_cost
from xmpy.simplex.settings import DUAL
from xmpy.simplex.state import STAY, Simplex
from xmpy.simplex.values import dual_violation, place, refactor


@jit
def infeasibility_costs(s: Simplex) -> Floats:
    """1 for each basic variable that the method found too high, and -1 for those too low."""
    cost = floats(s.total)
    if s.method == DUAL:
        cost[s.basic[s.blocked]] = 1.0 if s.basic_x[s.blocked] > s.basic_upper[s.blocked] else -1.0
    else:
        for position in range(s.rows):
            cost[s.basic[position]] = s.cost[s.basic[position]]
    return cost


@jit
def precise_farkas(s: Simplex, cost: Floats) -> Precise:
    y = precise_of(floats(s.rows))
    refine_duals(s.inverse, cost, y, s.extra)
    return y


@jit
def precise_ray(s: Simplex, way: float) -> Precise:
    ray = precise_of(floats(s.total))
    ray.high[s.blocked] = way
    refine_point(s.inverse, ray, s.extra)
    return ray


@jit
def extract_farkas(s: Simplex, y: Precise, solution: Solution) -> None:
    for i in range(s.rows):
        solution.duals[i] = y.high[i] / s.scale[s.cols + i]


@jit
def extract_ray(s: Simplex, ray: Precise, solution: Solution) -> None:
    for j in range(s.cols):
        solution.ray[j] = ray.high[j] * s.scale[j]


@jit
def _exchange(s: Simplex, position: int, entering: int, leaves_high: bool) -> None:
    """By a new factorisation, since no update would take so small a pivot."""
    leaving = s.basic[position]
    s.basic[position], s.basic_x[position], s.move[entering] = entering, s.x[entering], STAY
    s.position[entering], s.position[leaving] = position, -1
    place(s, leaving, leaves_high)
    refactor(s)


@jit
def mend_farkas(s: Simplex, y: Precise, cost: Floats) -> bool:
    """Bring in the variable that best reduces the blocked one's violation, if there is any."""
    entering, best = -1, 0.0
    for j in range(s.total):
        reduced, terms = reduced_cost(s.matrix, j, 0.0, y)
        rate = dual_violation(s.move[j], reduced)
        reach = min(s.upper[j] - s.lower[j], 1.0 / ROUND_OFF**2)
        if rate > ROUND_OFF * terms and rate * reach > best:
            entering, best = j, rate * reach
    if entering >= 0:
        _exchange(s, s.blocked, entering, cost[s.basic[s.blocked]] > 0.0)
    return entering >= 0


@jit
def mend_ray(s: Simplex, ray: Precise) -> bool:
    """Let the variable of the ray in for the first basic one that blocks it, if any does."""
    row_terms, leaving, shortest = multiply(s.matrix, ray)[1], -1, INF
    for position in range(s.rows):
        j = s.basic[position]
        rate, x = ray.high[j], s.basic_x[position]
        if abs(rate) > (ROUND_OFF * row_terms[j - s.cols] if j >= s.cols else 0.0):
            step = ((s.upper[j] if rate > 0.0 else s.lower[j]) - x) / rate
            if step < shortest:
                leaving, shortest = position, step
    if leaving >= 0:
        _exchange(s, leaving, s.blocked, ray.high[s.basic[leaving]] > 0.0)
    return leaving >= 0
