"""What a pricing rule is: a module with any of four functions.

A rule picks a candidate: for the primal simplex a variable to enter, and for the dual a position
to leave. The simplex ranks the candidates by their violation squared, over a weight. With no
function at all the weights are 1 and the best is taken, which is Dantzig's rule.

`start(pricing) -> state`
    The weights have just been set to 1 for this basis. Return what the rule wants to keep.

`choose(state, pricing) -> int`
    Return an eligible candidate, `NONE` if there is none, or `AGAIN` to be asked once more.

`confirm(state, pricing) -> bool`
    The candidate's column (primal) or row (dual) is now in `pricing.pivot`. Returning False has
    the simplex rank it anew and choose again, so change its weight first.

`update(state, pricing)`
    Carry the weights over the pivot, which is about to be made. The simplex ranks anew the
    candidates in the pivot row (primal) or the column (dual). It has no more use for `pivot.row`
    in the dual, and none for `vertex.scratch`.

The constant `METHODS` names those of "primal" and "dual" that the rule serves; both if missing.
"""

from xmpy.jit.arrays import Floats, Longs
from xmpy.jit.kernel import jit, jit_apart
from xmpy.jit.machine import pick
from xmpy.jit.struct import Opaque, struct
from xmpy.methods.settings import Rule
from xmpy.methods.simplex.pivot import Pivot
from xmpy.methods.simplex.vertex import Vertex, dual_violation, primal_violation
from xmpy.sparse.memory import fill_floats
from xmpy.sparse.ranking import Ranking, set_merit

NONE, AGAIN = -1, -2


@struct
class Pricing:
    """What a rule sees. It may change the weights, the ranking and the two flags."""

    dual: bool
    vertex: Vertex
    pivot: Pivot
    weights: Floats  # by candidate
    eligible: Longs  # not zero for those that may be chosen; the keys of the next
    ranking: Ranking
    recomputations: int  # how often all candidates have been ranked from new values
    lists_pivot_row: bool  # the dual lists the pivot row's nonzeros only for a rule that asks
    # The primal keeps up the duals alone, and the rule prices the columns that it looks at. Nothing
    # is ranked, and a candidate that was put aside has the weight zero.
    by_duals: bool

    rule: Rule
    state: Opaque
    fits: bool  # the weights and the state belong to this basis


@jit
def rank_row(pricing: Pricing, position: int) -> None:
    violation = primal_violation(pricing.vertex, position)
    merit = pick(violation > pricing.vertex.feasibility_tolerance, violation * violation, 0.0)
    set_merit(pricing.ranking, position, merit / pricing.weights[position])


@jit
def rank_column(pricing: Pricing, j: int) -> None:
    v = pricing.vertex
    gain = dual_violation(v.move[j], v.reduced[j])
    merit = pick(gain > v.optimality_tolerance, gain * gain, 0.0)
    set_merit(pricing.ranking, j, merit / pricing.weights[j])


@jit_apart
def rank_all(pricing: Pricing) -> None:
    """This also takes back the candidates that were put aside."""
    pricing.recomputations += 1
    if pricing.by_duals:
        fill_floats(pricing.weights, 1.0)
    elif pricing.dual:
        for position in range(len(pricing.weights)):
            rank_row(pricing, position)
    else:
        for j in range(len(pricing.weights)):
            rank_column(pricing, j)


@jit
def put_aside(pricing: Pricing, candidate: int) -> None:
    if pricing.by_duals:
        pricing.weights[candidate] = 0.0
    else:
        set_merit(pricing.ranking, candidate, 0.0)
