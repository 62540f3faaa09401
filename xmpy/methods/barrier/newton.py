"""Newton directions of the accuracy that the point needs, and the regularisation that allows it.

Regularisation bounds the pivots, and so the round-off, but is an error itself. Both errors can be
measured. Whenever a direction needs refining, each weight moves to where the two would be equal.
"""

import numpy as np

from xmpy.jit.arrays import Floats
from xmpy.methods.barrier.direction import Steps, complete, find_diagonal, right_side
from xmpy.methods.barrier.iterate import Iterate, Point
from xmpy.methods.barrier.refinement import Allowed, leftover, refine, split_error
from xmpy.methods.barrier.system import System, load_system, solve_system

# The weights, as shares of each unknown's part in the objective: at first, and their range.
FIRST_SHARE, SHARES = 1e-6, (1e-14, 0.1)
# Far from the optimum more is harmless, and damps drift: mu counts this many times in that part.
MU_COUNTS = 1e3
# A weight changes by no more than this factor at a time. Errors below the second figure, in units
# of what is allowed, do not move it.
MOST_CHANGE, HARMLESS = 30.0, 0.3
# A direction may leave this share of the residuals that it is to remove, or of those that matter.
REFINED = 0.05


class Newton:
    def __init__(self, it: Iterate, system: System) -> None:
        self.it, self.system, self.matrix = it, system, it.form.matrix
        self.true, self.added, self.scratch = np.zeros((3, len(it.residual)))
        self.shares, self.change = np.full(2, FIRST_SHARE), np.ones(2)
        self.allowed: Allowed = (np.inf, np.inf)

    def load(self, objective_size: float, negligible: Allowed) -> None:
        """Set the system up for the point. Its panels then have to be factored."""
        it = self.it
        self.allowed = (
            REFINED * max(it.cost_error, negligible[0]),
            REFINED * max(it.row_error, negligible[1]),
        )
        self.shares, self.change = np.clip(self.shares * self.change, *SHARES), np.ones(2)
        part = objective_size / max(len(self.true), 1)
        weights = np.minimum(self.shares * (part + MU_COUNTS * it.mu), SHARES[1] * (part + it.mu))
        find_diagonal(it, tuple(weights.tolist()), self.true, self.added, self.scratch)
        load_system(self.system, self.scratch)

    def direction(self, target: Floats, d: Point) -> Steps:
        """By the regularised system."""
        xy = d.xy
        right_side(self.it, target, xy)
        solve_system(self.system, xy)
        return complete(self.it, target, d)

    def refined(self, target: Floats, d: Point) -> Steps | None:
        """Improve a direction against the true system. None if it is good as it is."""
        xy, residual, allowed = d.xy, self.scratch, self.allowed
        right_side(self.it, target, residual)
        if not leftover(self.matrix, self.true, xy, allowed, residual) > 1.0:
            return None
        errors = split_error(self.matrix.cols, (self.added, xy), allowed, residual)
        by_primal, by_dual, in_costs, in_rows = (max(HARMLESS, error) for error in errors)
        with np.errstate(invalid="ignore"):
            balance = np.sqrt(np.divide([in_rows, in_costs], [by_primal, by_dual]))
        self.change = np.clip(np.nan_to_num(balance, nan=1.0), 1 / MOST_CHANGE, MOST_CHANGE)
        refine(self.system, self.matrix, self.true, allowed, (xy, residual))
        return complete(self.it, target, d)
