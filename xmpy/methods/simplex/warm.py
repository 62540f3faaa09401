"""Solving again with a state that is kept: its basis, factors and weights carry over."""

from xmpy.jit.arrays import Floats
from xmpy.jit.kernel import jit
from xmpy.methods.settings import Settings
from xmpy.methods.simplex.pricing.calls import begin_pricing
from xmpy.methods.simplex.start import restart
from xmpy.methods.simplex.state import Simplex, open_account
from xmpy.model.problem import Problem
from xmpy.model.scaled import load_data
from xmpy.report.ledger import Ledger


@jit
def resume(s: Simplex, problem: Problem, settings: Settings, ledger: Ledger, method: int) -> None:
    """Take up the problem's costs and bounds, and open a new account. The matrix is the same."""
    for k in range(len(ledger.reading)):  # the package's counters run on from earlier solves
        ledger.reading[k], ledger.carried[k] = s.ledger.reading[k], -s.ledger.reading[k]
    ledger.factored = s.ledger.factored
    open_account(s, settings, ledger)
    s.course.method = method
    load_data(s.vertex.model, problem)
    restart(s)


@jit
def adopt_row_weights(s: Simplex, by_variable: Floats) -> None:
    """Give the dual's rule the weights that it had before the matrix changed."""
    pricing = s.row_pricing
    begin_pricing(pricing, s.settings.dual_rule)
    for position in range(len(pricing.weights)):
        pricing.weights[position] = by_variable[s.vertex.basic[position]]
