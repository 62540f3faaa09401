"""The dual simplex's choice of row: the largest infeasibility squared, over a weight.

The weight is 1 for Dantzig's rule. For steepest edge it is the squared norm of the position's row
of the inverse (Forrest and Goldfarb, 1992), and Devex estimates a like norm without a solve.
"""

from xmpy.basis.covering import xftran
from xmpy.basis.ledger import PRICING, charge
from xmpy.kernel.jit import jit
from xmpy.kernel.machine import pick
from xmpy.kernel.memory import fill_floats
from xmpy.kernel.ranking import set_merit
from xmpy.kernel.vector import squared_norm
from xmpy.simplex.settings import DANTZIG, DEVEX, DUAL, STEEPEST_EDGE
from xmpy.simplex.state import Simplex
from xmpy.simplex.values import primal_violation

# Cancellation in the update can drive a weight to zero or below.
SMALLEST_WEIGHT = 1e-4
# A row whose true weight is this many times the stored one was chosen by mistake.
MISJUDGED = 4.0
# Devex starts a new reference framework when an estimate is off by this factor.
DEVEX_DRIFT = 9.0


@jit
def _reset_weights(s: Simplex) -> None:
    fill_floats(s.row_weights, 1.0)
    for j in range(s.total):
        s.reference[j] = s.position[j] >= 0


@jit
def start_dual_pricing(s: Simplex) -> None:
    """Unit weights are exact for the slack basis. For others they mend as rows are chosen."""
    chosen = s.settings.pricing
    s.rule = chosen if chosen == DANTZIG or chosen == DEVEX else STEEPEST_EDGE
    if s.weighted != DUAL:
        _reset_weights(s)
    s.weighted = DUAL


@jit
def rank_row(s: Simplex, position: int) -> None:
    violation = primal_violation(s, position)
    merit = pick(violation > s.feasibility_tolerance, violation * violation, 0.0)
    set_merit(s.row_ranking, position, merit / s.row_weights[position])


@jit
def confirm_row(s: Simplex, position: int) -> bool:
    """Correct the chosen row's steepest-edge weight, and say whether the choice stands."""
    if s.rule != STEEPEST_EDGE:
        return True
    stored = s.row_weights[position]
    s.row_weights[position] = max(squared_norm(s.row), SMALLEST_WEIGHT)
    if s.row_weights[position] > MISJUDGED * stored:
        rank_row(s, position)
        return False
    return True


@jit
def _update_steepest_edge(s: Simplex, position: int) -> None:
    column, weights, product = s.column, s.row_weights, s.row
    xftran(s.inverse, product, False)  # each row of the inverse, dotted with the leaving one
    charge(s.ledger, PRICING)
    inverse_pivot, weight = 1.0 / column.values[position], weights[position]
    for k in range(column.count):
        i = column.index[k]
        ratio = column.values[i] * inverse_pivot
        updated = weights[i] + ratio * (ratio * weight - 2.0 * product.values[i])
        weights[i] = max(updated, SMALLEST_WEIGHT)
    weights[position] = max(weight * inverse_pivot * inverse_pivot, SMALLEST_WEIGHT)


@jit
def _update_devex(s: Simplex, position: int) -> None:
    column, weights, pivot_row = s.column, s.row_weights, s.pivot_row
    charge(s.ledger, PRICING)
    exact = 1.0 * s.reference[s.basic[position]]
    for k in range(pivot_row.count):
        j = pivot_row.index[k]
        exact += s.reference[j] * pivot_row.values[j] ** 2
    exact = max(exact, 1.0)
    if weights[position] > DEVEX_DRIFT * exact or exact > DEVEX_DRIFT * weights[position]:
        s.weight_errors += 1
    if s.weight_errors > 3 + (s.rows >> 8):
        _reset_weights(s)
        s.weight_errors = 0
        for i in range(s.rows):
            rank_row(s, i)
        return
    scaled = exact / column.values[position] ** 2
    for k in range(column.count):
        i = column.index[k]
        weights[i] = max(weights[i], scaled * column.values[i] ** 2)
    weights[position] = max(scaled, 1.0)


@jit
def update_row_weights(s: Simplex, position: int) -> None:
    """Carry the weights over the pivot. This uses up `row`."""
    if s.rule == STEEPEST_EDGE:
        _update_steepest_edge(s, position)
    elif s.rule == DEVEX:
        _update_devex(s, position)
