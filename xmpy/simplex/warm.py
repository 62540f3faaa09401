"""Solving again with a state that is kept: its basis, factors and weights carry over."""

from xmpy.basis.ledger import Ledger
from xmpy.kernel.jit import jit
from xmpy.model.problem import Problem
from xmpy.simplex.settings import Settings
from xmpy.simplex.start import restart
from xmpy.simplex.state import Refinement, Simplex, Watch, load_data


@jit
def resume(s: Simplex, problem: Problem, settings: Settings, ledger: Ledger, method: int) -> None:
    """Take up the problem's costs and bounds, and open a new account. The matrix is the same."""
    for k in range(len(ledger.reading)):  # the package's counters run on from earlier solves
        ledger.reading[k], ledger.carried[k] = s.ledger.reading[k], -s.ledger.reading[k]
    ledger.factored = s.ledger.factored
    s.ledger = s.inverse.ledger = ledger
    if settings.pricing != s.settings.pricing:
        s.weighted = 0
    s.settings, s.inverse.interval = settings, settings.refactor_interval
    s.feasibility_tolerance = settings.feasibility_tolerance
    s.optimality_tolerance = settings.optimality_tolerance
    s.method, s.cleaning, s.setbacks = method, False, 0
    s.watch, s.refinement = Watch(), Refinement()
    load_data(s, problem)
    restart(s)
