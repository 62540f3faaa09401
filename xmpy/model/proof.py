"""Checking a verdict on the user's own model. Nothing here knows how the answer was found.

A violation is measured against the size of the terms that were summed to find it, since round-off
grows with them. Every test is written so that NaN fails it.
"""

from xmpy.kernel.arrays import INF, Floats
from xmpy.kernel.jit import jit
from xmpy.kernel.memory import fill_floats, floats
from xmpy.model.problem import BASIC, INFEASIBLE, OPTIMAL, Problem, Solution

# A sum that is this small beside its terms cannot be told from zero.
ROUND_OFF = 1e-13
# A ray or a Farkas vector speaks of points arbitrarily far away, so it is held to a stricter test.
RAY_TOLERANCE = 1e-9
# The share of a line's largest coefficient that counts as a term even where the ray is zero.
RAY_FLOOR = 1e-3


@jit
def _multiply(problem: Problem, x: Floats, product: Floats) -> Floats:
    """Set `product = A @ x`, and return `|A| @ |x|`."""
    matrix, size = problem.matrix, floats(problem.matrix.rows)
    fill_floats(product, 0.0)
    for j in range(matrix.cols):
        if x[j] != 0.0:
            for p in range(matrix.start[j], matrix.start[j + 1]):
                term = matrix.value[p] * x[j]
                product[matrix.index[p]] += term
                size[matrix.index[p]] += abs(term)
    return size


@jit
def _price(problem: Problem, j: int, y: Floats) -> tuple[float, float]:
    """`y @ A[:, j]` and `|y| @ |A[:, j]|`."""
    matrix, total, size = problem.matrix, 0.0, 0.0
    for p in range(matrix.start[j], matrix.start[j + 1]):
        term = matrix.value[p] * y[matrix.index[p]]
        total += term
        size += abs(term)
    return total, size


@jit
def _within(value: float, lower: float, upper: float, slack: float) -> bool:
    return lower - slack <= value <= upper + slack and abs(value) < INF


@jit
def _is_feasible(problem: Problem, solution: Solution, tolerance: float) -> bool:
    """Also fills in the row activities and the objective."""
    x, activity = solution.x, solution.activity
    size, feasible = _multiply(problem, x, activity), True
    solution.objective = problem.offset
    for j in range(len(x)):
        solution.objective += problem.cost[j] * x[j]
        slack = tolerance * (1.0 + abs(x[j]))
        feasible &= _within(x[j], problem.col_lower[j], problem.col_upper[j], slack)
    for i in range(len(activity)):
        slack = tolerance * (1.0 + size[i])
        feasible &= _within(activity[i], problem.row_lower[i], problem.row_upper[i], slack)
    return feasible


@jit
def _gap_is_closed(problem: Problem, solution: Solution, tolerance: float) -> bool:
    """Whether the duals bound the objective at its value. Also fills in the reduced costs.

    The gap is the sum of each dual times the distance to the bound that it prices.
    """
    gap, terms, feasible = 0.0, 0.0, True
    for i in range(problem.matrix.rows):
        dual = problem.sense * solution.duals[i]
        bound = problem.row_lower[i] if dual > 0.0 else problem.row_upper[i]
        if abs(bound) < INF:
            gap += dual * (solution.activity[i] - bound)
        else:
            feasible &= abs(dual) <= tolerance
            gap += dual * solution.activity[i]
    for j in range(problem.matrix.cols):
        price, size = _price(problem, j, solution.duals)
        size += abs(problem.cost[j])
        terms += size * abs(solution.x[j])
        solution.reduced[j] = problem.cost[j] - price
        dual = problem.sense * solution.reduced[j]
        bound = problem.col_lower[j] if dual > 0.0 else problem.col_upper[j]
        negligible = abs(dual) <= 10 * ROUND_OFF * (1.0 + size)
        if abs(bound) < INF and not negligible:
            gap += dual * (solution.x[j] - bound)
        else:
            feasible &= abs(dual) <= tolerance * (1.0 + size)
            gap += dual * solution.x[j]
        if negligible and solution.col_status[j] == BASIC:
            solution.reduced[j] = 0.0
    allowed = tolerance * max(1.0, abs(solution.objective)) + ROUND_OFF * terms
    return feasible and abs(gap) <= allowed


@jit
def _normalise(vector: Floats) -> None:
    largest = 0.0
    for k in range(len(vector)):
        largest = max(largest, abs(vector[k]))
    for k in range(len(vector)):
        vector[k] /= largest


@jit
def _is_farkas(problem: Problem, y: Floats) -> bool:
    """Whether `y @ r` over the row bounds stays above `y @ A @ x` over the column bounds."""
    matrix, gap, terms = problem.matrix, 0.0, 0.0
    _normalise(y)
    for i in range(matrix.rows):
        bound = problem.row_lower[i] if y[i] > 0.0 else problem.row_upper[i]
        if abs(bound) < INF:
            gap += y[i] * bound
            terms += abs(y[i] * bound)
        else:
            y[i] = 0.0
    for j in range(matrix.cols):
        price, size = _price(problem, j, y)
        bound = problem.col_upper[j] if price > 0.0 else problem.col_lower[j]
        if abs(bound) < INF:
            gap -= price * bound
            terms += size * abs(bound)
        elif price != 0.0:
            largest = 0.0
            for p in range(matrix.start[j], matrix.start[j + 1]):
                largest = max(largest, abs(matrix.value[p]))
            if not abs(price) <= RAY_TOLERANCE * (size + RAY_FLOOR * min(largest, 1.0)):
                return False
    return gap > ROUND_OFF * terms


@jit
def _is_ray(problem: Problem, ray: Floats) -> bool:
    """Whether one can go along `ray` for ever, to ever better objectives."""
    gain, terms = 0.0, 0.0
    _normalise(ray)
    for j in range(len(ray)):
        if abs(problem.col_upper[j] if ray[j] > 0.0 else problem.col_lower[j]) < INF:
            ray[j] = 0.0
        gain -= problem.sense * problem.cost[j] * ray[j]
        terms += abs(problem.cost[j] * ray[j])
    matrix = problem.matrix
    change, largest = floats(matrix.rows), floats(matrix.rows)
    size = _multiply(problem, ray, change)
    for p in range(matrix.start[matrix.cols]):
        largest[matrix.index[p]] = max(largest[matrix.index[p]], abs(matrix.value[p]))
    for i in range(matrix.rows):
        bound = problem.row_upper[i] if change[i] > 0.0 else problem.row_lower[i]
        slack = RAY_TOLERANCE * (size[i] + RAY_FLOOR * min(largest[i], 1.0))
        if abs(bound) < INF and not abs(change[i]) <= slack:
            return False
    return gain > 100 * ROUND_OFF * terms


@jit
def is_proven(problem: Problem, solution: Solution, status: int, tolerance: float) -> bool:
    """Complete the solution from its x and duals, and say whether it proves `status`.

    For a status that is no verdict, only the completion matters.
    """
    if status == INFEASIBLE:
        return _is_farkas(problem, solution.duals)
    feasible = _is_feasible(problem, solution, tolerance)
    closed = _gap_is_closed(problem, solution, tolerance)
    return feasible and (closed if status == OPTIMAL else _is_ray(problem, solution.ray))
