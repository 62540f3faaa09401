"""Refining a basic solution, and then the program itself (Gleixner, Steffy and Wolter, 2016).

The values of a basis are found in twice the precision, which shows violations that the simplex
could not see. Moving the origin to that point, and taking the reduced costs for costs, gives the
same program with the violations alone near zero. Magnified, they are plain to the simplex, which
goes on from the same basis and factors. Only the basis at which it ends is used.
"""

from xmpy.kernel.arrays import INF, Floats
from xmpy.kernel.jit import jit
from xmpy.kernel.memory import copy_floats, floats
from xmpy.kernel.struct import struct
from xmpy.model.problem import ROUND_OFF, Problem
from xmpy.proof.refine import refine_duals, refine_point
from xmpy.proof.sums import Precise, excess, multiply, precise_of, reduced_cost
from xmpy.simplex.settings import DUAL, PRIMAL
from xmpy.simplex.start import restart
from xmpy.simplex.state import DOWN, STAY, Simplex, Watch, load_data
from xmpy.simplex.values import (
    compute_duals,
    compute_primal,
    dual_violation,
    place_near,
    refactor,
    true_value,
)

# A correction mends the bounds or the costs. Its worst violation is made so many tolerances.
VISIBLE = 1e4
# The other side is magnified by this, so that the pivots leave smaller errors there than before.
OTHER_SIDE = 1024.0


@struct
class Polished:
    """A basic solution in twice the precision, with the violations that are more than noise."""

    x: Precise
    primal_violation: Floats  # by variable, as is the next; zero for those that have none
    dual_violation: Floats
    worst_primal: float
    worst_dual: float


@jit
def use_true_model(s: Simplex, problem: Problem) -> None:
    """Drop any correction and perturbation, and see that the basis is factored."""
    r = s.refinement
    for j in range(s.total if r.correcting else 0):
        s.x[j] = true_value(s, j)
    for position in range(s.rows if r.correcting else 0):
        s.basic_x[position] = s.x[s.basic[position]]
    r.correcting = False
    load_data(s, problem)
    for j in range(s.total if r.widened else 0):
        s.true_lower[j] -= 0.5 * ROUND_OFF * abs(s.true_lower[j])
        s.true_upper[j] += 0.5 * ROUND_OFF * abs(s.true_upper[j])
    restart(s)
    if s.inverse.due or (r.rounds > 0 and s.inverse.updates > 0):
        refactor(s)


@jit
def compute_values(s: Simplex, problem: Problem) -> None:
    """The true values of the basis as it stands, in plain floats."""
    use_true_model(s, problem)
    compute_primal(s)
    compute_duals(s)


@jit
def _polish_point(s: Simplex, polished: Polished, tolerance: float) -> None:
    x = polished.x
    for j in range(s.total):
        x.high[j] = s.x[j] if s.position[j] < 0 else 0.0
    noise = refine_point(s.inverse, x, s.extra)
    row_terms = multiply(s.matrix, x)[1]
    for position in range(s.rows):
        j = s.basic[position]
        s.basic_x[position] = x.high[j]
        s.basic_lower[position], s.basic_upper[position] = s.lower[j], s.upper[j]
        violation = max(-excess(x, j, s.lower[j]), excess(x, j, s.upper[j]))
        terms = abs(x.high[j]) if j < s.cols else row_terms[j - s.cols]
        if not violation <= max(noise, min(ROUND_OFF * terms, tolerance / s.scale[j])):
            polished.primal_violation[j] = violation
            polished.worst_primal = max(polished.worst_primal, violation)


@jit
def _polish_duals(s: Simplex, polished: Polished, tolerance: float) -> None:
    y = precise_of(floats(s.rows))
    noise = refine_duals(s.inverse, s.cost, y, s.extra)
    copy_floats(y.high, s.duals)
    for j in range(s.total):
        reduced, terms = reduced_cost(s.matrix, j, s.cost[j], y)
        forgiven = max(noise, min(ROUND_OFF * terms, tolerance * s.scale[j] * abs(s.cost_scale)))
        violation = dual_violation(s.move[j], reduced)
        zero = s.position[j] >= 0 or abs(reduced) <= noise or 0.0 < violation <= forgiven
        s.reduced[j] = 0.0 if zero else reduced
        if not violation <= forgiven:
            polished.dual_violation[j] = violation
            polished.worst_dual = max(polished.worst_dual, violation)


@jit
def polish(s: Simplex, problem: Problem) -> Polished:
    """Give the state the values of its basis, each right to its last digit."""
    polished, settings = Polished(), s.settings
    polished.x = precise_of(floats(s.total))
    polished.primal_violation, polished.dual_violation = floats(s.total), floats(s.total)
    _polish_point(s, polished, 0.5 * settings.feasibility_tolerance * problem.bound_unit)
    _polish_duals(s, polished, 0.5 * settings.optimality_tolerance * problem.cost_unit)
    return polished


@jit
def release_huge_bounds(s: Simplex) -> bool:
    """Take variables off the huge bounds on which they rest for nothing. Says if there were any."""
    released = False
    for j in range(s.total):
        outward = s.x[j] if s.move[j] == DOWN else -s.x[j]
        if s.move[j] != STAY and s.reduced[j] == 0.0 and outward * s.scale[j] >= s.huge:
            place_near(s, j, s.move[j] != DOWN)
            released = True
    return released


@jit
def start_correction(s: Simplex, polished: Polished) -> None:
    """Mend the bounds by the dual simplex if they need it, and else the costs by the primal.

    Violations that are not to be mended now are shifted away, so that there is no phase 1.
    """
    r, x, mends_bounds = s.refinement, polished.x, polished.worst_primal > 0.0
    bound_factor = cost_factor = OTHER_SIDE
    if mends_bounds:
        bound_factor = VISIBLE * s.feasibility_tolerance / polished.worst_primal
    elif polished.worst_dual > 0.0:
        cost_factor = VISIBLE * s.optimality_tolerance / polished.worst_dual
    r.origin, r.magnification, r.offset = x.high, bound_factor, 0.0
    for j in range(s.total):
        r.offset += s.true_cost[j] * x.high[j]
        lower, upper = -excess(x, j, s.lower[j]), -excess(x, j, s.upper[j])
        if polished.primal_violation[j] == 0.0:
            lower, upper = min(lower, 0.0), max(upper, 0.0)
        s.true_lower[j], s.true_upper[j], s.x[j] = bound_factor * lower, bound_factor * upper, 0.0
        idle = s.move[j] == STAY or (mends_bounds and polished.dual_violation[j] != 0.0)
        s.true_cost[j] = 0.0 if idle else cost_factor * s.reduced[j]
    s.method, s.cleaning, r.correcting = DUAL if mends_bounds else PRIMAL, True, True
    s.huge, s.setbacks, s.watch = INF, 0, Watch()
    restart(s)
