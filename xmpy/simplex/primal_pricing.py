"""The primal simplex's choice of column: the largest reduced cost squared, over a weight.

The weight is 1 for Dantzig's rule, the squared length of the edge for steepest edge (Goldfarb and
Reid, 1977), and an estimate of it for Devex (Harris, 1973). Hybrid pricing starts as partial
pricing, and turns to Devex once that is worth its cost (Bixby, 1993).
"""

from xmpy.basis.covering import xbtran
from xmpy.basis.ledger import PRICING, begin, charge
from xmpy.kernel.jit import jit
from xmpy.kernel.machine import pick
from xmpy.kernel.matrix import column_dot
from xmpy.kernel.memory import fill_floats, floats, ints
from xmpy.kernel.ranking import best_item, new_ranking, set_merit
from xmpy.kernel.vector import SparseVector, copy_vector, squared_norm
from xmpy.simplex.partial_pricing import SHORTLIST, choose_partial
from xmpy.simplex.pivot import compute_column
from xmpy.simplex.settings import AUTO, DEVEX, HYBRID, PARTIAL, PRIMAL, STEEPEST_EDGE
from xmpy.simplex.state import STAY, Simplex
from xmpy.simplex.values import dual_violation

# Devex starts a new reference framework after a few estimates that are too high by this factor.
DEVEX_DRIFT, DEVEX_ERRORS = 9.0, 3
# Hybrid pricing turns to Devex when the solves of an iteration touch this share of the columns,
# or when partial pricing has taken this many iterations for each row.
HYBRID_DENSITY, HYBRID_PATIENCE = 0.1, 2


@jit
def _reset_weights(s: Simplex) -> None:
    fill_floats(s.col_weights, 1.0)
    for j in range(s.total):
        s.reference[j] = s.position[j] < 0
    s.weight_errors = 0


@jit
def start_primal_pricing(s: Simplex) -> None:
    if len(s.shortlist) == 0:
        s.col_weights, s.col_ranking = floats(s.total), new_ranking(s.total)
        s.shortlist = ints(SHORTLIST)
    chosen = s.settings.pricing
    s.rule = DEVEX if chosen == AUTO or s.cleaning else PARTIAL if chosen == HYBRID else chosen
    if s.weighted != PRIMAL or s.rule == PARTIAL:
        _reset_weights(s)
        s.cursor = 0
    s.weighted = PRIMAL


@jit
def rank_column(s: Simplex, j: int) -> None:
    gain = dual_violation(s.move[j], s.reduced[j])
    merit = pick(gain > s.optimality_tolerance, gain * gain, 0.0)
    set_merit(s.col_ranking, j, merit / s.col_weights[j])


@jit
def rank_all_columns(s: Simplex) -> None:
    """This also takes back the candidates that were put aside."""
    if s.rule == PARTIAL:
        fill_floats(s.col_weights, 1.0)
        s.shortlisted = 0
    else:
        for j in range(s.total):
            rank_column(s, j)


@jit
def put_aside(s: Simplex, j: int) -> None:
    if s.rule == PARTIAL:
        s.col_weights[j] = 0.0
    else:
        set_merit(s.col_ranking, j, 0.0)


@jit
def weights_are_ready(s: Simplex) -> bool:
    """Steepest edge needs an FTRAN for each first weight. A call makes one, so limits hold."""
    if s.rule != STEEPEST_EDGE or s.cursor == s.total:
        return True
    j = s.cursor
    if s.move[j] != STAY:
        compute_column(s, j)
        s.col_weights[j] = 1.0 + squared_norm(s.column)
        rank_column(s, j)
    s.cursor += 1
    return False


@jit
def choose_entering(s: Simplex) -> int:
    if s.rule == PARTIAL:
        begin(s.ledger, PRICING)
        return choose_partial(s)
    charge(s.ledger, PRICING)
    return best_item(s.col_ranking)


@jit
def _update_steepest_edge(s: Simplex, entering: int, position: int) -> None:
    pivot_row, weights = s.pivot_row, s.col_weights
    weight, inverse_pivot = 1.0 + squared_norm(s.column), 1.0 / s.column.values[position]
    copy_vector(s.column, s.extra)
    xbtran(s.inverse, s.extra, False)
    charge(s.ledger, PRICING)
    for k in range(pivot_row.count):
        j = pivot_row.index[k]
        ratio = pivot_row.values[j] * inverse_pivot
        product = column_dot(s.matrix, j, s.extra.values)
        weights[j] = max(weights[j] + ratio * (ratio * weight - 2.0 * product), 1.0 + ratio * ratio)
    weights[s.basic[position]] = max(weight * inverse_pivot * inverse_pivot, 1.0)


@jit
def _update_devex(s: Simplex, entering: int, position: int) -> None:
    column, pivot_row, weights = s.column, s.pivot_row, s.col_weights
    exact = 1.0 * s.reference[entering]
    for k in range(column.count):
        i = column.index[k]
        exact += s.reference[s.basic[i]] * column.values[i] ** 2
    exact = max(exact, 1.0)
    s.weight_errors += weights[entering] > DEVEX_DRIFT * exact
    scaled = exact / column.values[position] ** 2
    for k in range(pivot_row.count):
        j = pivot_row.index[k]
        weights[j] = max(weights[j], scaled * pivot_row.values[j] ** 2)
    weights[s.basic[position]] = max(scaled, 1.0)


@jit
def update_col_weights(s: Simplex, entering: int, position: int) -> None:
    """Carry the weights over the pivot, before it is made."""
    if s.rule == STEEPEST_EDGE:
        _update_steepest_edge(s, entering, position)
    elif s.rule == DEVEX:
        _update_devex(s, entering, position)


@jit
def move_duals(s: Simplex, change: SparseVector, step: float) -> None:
    """`duals += step * change`. Unless pricing is partial, `pivot_row` must be that of `change`."""
    if s.rule == PARTIAL:
        for k in range(change.count):
            s.duals[change.index[k]] += step * change.values[change.index[k]]
        return
    for k in range(s.pivot_row.count):
        j = s.pivot_row.index[k]
        s.reduced[j] -= step * s.pivot_row.values[j]
        rank_column(s, j)


@jit
def review_pricing(s: Simplex) -> None:
    """After a pivot: renew a worn Devex framework, or end the partial part of hybrid pricing."""
    if s.rule == DEVEX and s.weight_errors > DEVEX_ERRORS:
        _reset_weights(s)
        rank_all_columns(s)
    elif s.rule == PARTIAL and s.settings.pricing == HYBRID:
        costly = s.column.count + s.row.count > HYBRID_DENSITY * s.total
        if costly or s.ledger.iterations > HYBRID_PATIENCE * s.rows:
            s.rule, s.stale = DEVEX, True
            _reset_weights(s)
