"""Solving again with a state that is kept: its basis, factors and weights carry over."""

from xmpy.jit.arrays import Floats
from xmpy.jit.kernel import jit
from xmpy.methods.settings import Settings
from xmpy.methods.simplex.pivot import FRESH_AGREEMENT, Pivot, compute_column, compute_row, exchange
from xmpy.methods.simplex.pricing.calls import begin_pricing
from xmpy.methods.simplex.start import restart
from xmpy.methods.simplex.state import Simplex, open_account, set_course
from xmpy.methods.simplex.values import (
    compute_duals,
    compute_primal,
    refactor,
    worst_primal_violation,
)
from xmpy.methods.simplex.vertex import DOWN, Vertex, primal_violation, value_of
from xmpy.model.problem import Problem
from xmpy.model.scaled import load_data
from xmpy.report.ledger import SET_UP, Ledger, enter_stage
from xmpy.sparse.matrix import column_dot

# A smaller pivot, in the scaled model, is taken for zero.
SMALLEST_CHOSEN = 1e-10


@jit
def carry_on(s: Simplex, settings: Settings, ledger: Ledger) -> None:
    """Go on exactly where a limit stopped the method, perturbations and all, on a new account."""
    for k in range(len(ledger.reading)):  # the package's counters run on from earlier solves
        ledger.reading[k], ledger.carried[k] = s.ledger.reading[k], -s.ledger.reading[k]
    ledger.factored = s.ledger.factored
    open_account(s, settings, ledger)
    enter_stage(ledger, s.course.stage)


@jit
def resume(s: Simplex, problem: Problem, settings: Settings, ledger: Ledger, method: int) -> None:
    """Start a method anew from the basis, with the problem's costs and bounds."""
    s.course.stage, s.vertex.repairs = SET_UP, 0
    carry_on(s, settings, ledger)
    set_course(s, method)
    load_data(s.vertex.model, problem)
    restart(s)


@jit
def adopt_row_weights(s: Simplex, by_variable: Floats) -> None:
    """Give the dual's rule the weights that it had before the matrix changed."""
    pricing = s.row_pricing
    begin_pricing(pricing, s.settings.dual_rule)
    for position in range(len(pricing.weights)):
        pricing.weights[position] = by_variable[s.vertex.basic[position]]


@jit
def _leaves_high(v: Vertex, p: Pivot, position: int) -> bool:
    """A variable leaves at the bound that it breaks, or else at that which it moves towards."""
    if primal_violation(v, position) > v.feasibility_tolerance:
        return v.basic_x[position] > v.basic_upper[position]
    return (p.column.values[position] < 0.0) == (v.move[p.entering] != DOWN)


@jit
def chosen_pivot(s: Simplex, entering: int, leaving: int) -> bool:
    """XMP's XPIVOT, after `resume`. Returns False, with the same basis, if the pivot is zero."""
    v, p = s.vertex, s.pivot
    compute_primal(v)
    position = v.position[leaving]
    compute_column(p, v, entering)
    compute_row(p, v, position)
    pivot = p.column.values[position]
    from_row = column_dot(v.model.matrix, entering, p.row.values)
    if not abs(pivot) > SMALLEST_CHOSEN or abs(from_row - pivot) > FRESH_AGREEMENT * abs(pivot):
        return False
    before = v.x[entering]
    exchange(p, v, before, _leaves_high(v, p, position))
    s.row_pricing.fits = s.col_pricing.fits = False
    if v.inverse.due:
        refactor(v)
    compute_primal(v)
    compute_duals(v)
    p.step = value_of(v, entering) - before
    s.course.phase = 1 if worst_primal_violation(v) > v.feasibility_tolerance else 2
    return True
