"""The simplex's calls to its rule. They go by address, so it is compiled once for all rules."""

from xmpy.jit.kernel import by_address, jit
from xmpy.jit.struct import Opaque
from xmpy.methods.settings import Rule
from xmpy.methods.simplex.pivot import Pivot
from xmpy.methods.simplex.pricing.contract import Pricing
from xmpy.methods.simplex.vertex import Vertex
from xmpy.report.ledger import PRICING, begin, charge
from xmpy.sparse.memory import fill_floats, floats
from xmpy.sparse.ranking import best_item, new_ranking


@by_address
def _start(address: int, pricing: Pricing) -> Opaque:
    raise NotImplementedError


@by_address
def _choose(address: int, state: Opaque, pricing: Pricing) -> int:
    raise NotImplementedError


@by_address
def _confirm(address: int, state: Opaque, pricing: Pricing) -> bool:
    raise NotImplementedError


@by_address
def _update(address: int, state: Opaque, pricing: Pricing) -> None:
    raise NotImplementedError


@jit
def new_pricing(v: Vertex, p: Pivot, dual: bool) -> Pricing:
    """Its arrays are made when it is first used, since most solves use only one of the two."""
    pricing = Pricing()
    pricing.vertex, pricing.pivot, pricing.dual = v, p, dual
    return pricing


@jit
def begin_pricing(pricing: Pricing, rule: Rule) -> None:
    """Start the rule, unless it has kept its weights up to this basis."""
    if pricing.fits and pricing.rule.identity == rule.identity and not pricing.by_duals:
        return
    model = pricing.vertex.model
    count = model.rows if pricing.dual else model.total
    pricing.weights, pricing.ranking = floats(count), new_ranking(count)
    fill_floats(pricing.weights, 1.0)
    pricing.rule, pricing.fits = rule, True
    pricing.by_duals = pricing.lists_pivot_row = False
    if rule.start != 0:
        pricing.state = _start(rule.start, pricing)


@jit
def choose_candidate(pricing: Pricing) -> int:
    ledger = pricing.vertex.inverse.ledger
    begin(ledger, PRICING) if pricing.by_duals else charge(ledger, PRICING)
    if pricing.rule.choose == 0:
        return best_item(pricing.ranking)
    return _choose(pricing.rule.choose, pricing.state, pricing)


@jit
def confirm_candidate(pricing: Pricing) -> bool:
    return pricing.rule.confirm == 0 or _confirm(pricing.rule.confirm, pricing.state, pricing)


@jit
def update_weights(pricing: Pricing) -> None:
    if pricing.rule.update != 0:
        charge(pricing.vertex.inverse.ledger, PRICING)
        _update(pricing.rule.update, pricing.state, pricing)
