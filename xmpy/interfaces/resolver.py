"""`Solver`: a model that is edited and solved again from where the last solve ended."""

from typing import Any

import numpy as np

from xmpy.basis.registry import Package
from xmpy.drivers import simplex
from xmpy.drivers.run import Run
from xmpy.interfaces import edits
from xmpy.kernel.arrays import INF, Floats, Ints
from xmpy.model import inputs
from xmpy.model.basis import Basis, BasisStatus
from xmpy.model.errors import InputError
from xmpy.model.options import PRIMAL_ONLY_RULES, Options
from xmpy.model.problem import TROUBLE, Problem, new_solution, problem_of
from xmpy.model.program import LinearProgram
from xmpy.model.result import Ranging, Result, Status
from xmpy.simplex.correction import compute_values
from xmpy.simplex.extract import extract
from xmpy.simplex.scaling import find_scales
from xmpy.simplex.settings import DUAL, PRIMAL
from xmpy.simplex.start import warm_start
from xmpy.simplex.state import Simplex, new_simplex
from xmpy.simplex.tableau import apply_inverse, factor_if_due, ranges
from xmpy.simplex.warm import resume
from xmpy.solver import check_model, crossed_bounds, options_of, settle, solve_in

KERNELS = (*simplex.KERNELS, resume)
ALL_KERNELS = (resume, ranges, apply_inverse, factor_if_due, extract, compute_values)
RANGES_A_CALL = 64  # so that Ctrl-C gets through


class Solver:
    """Holds a copy of a model, with the basis, factors and pricing weights of its last solve.

    The first solve is that of `xmpy.solve`. Later ones go on with the primal simplex if only costs
    changed or columns came, and else with the dual, unless the option `method` names one of them.
    One `Solver` serves one thread at a time.

    >>> solver = Solver(LinearProgram([3, 2], [[1, 1]], row_upper=4, maximize=True))
    >>> solver.solve().objective
    12.0
    >>> solver.set_col_bounds(0, 0, 1)
    >>> solver.solve().objective
    9.0
    """

    def __init__(self, lp: LinearProgram, options: Options | None = None, **changes: Any) -> None:
        options = options_of(options, changes)
        check_model(lp, options)
        self._lp = lp.replace()  # nobody else sees this one, so its arrays can be written
        self._basis, self._options = options.start, options.replace(start=None)
        self._package: Package | None = None  # that of the live state
        self._live: Simplex | None = None
        self._scale: Floats | None = None  # by variable, as are the weights
        self._weights: Floats | None = None
        self._primal_feasible = self._optimal = False

    @property
    def lp(self) -> LinearProgram:
        """The model as it now stands."""
        return self._lp.replace()

    def solve(self, **changes: Any) -> Result:
        """Solve the model as it now stands. Keywords change options for this call alone."""
        return self._solve(changes, absorbs_interrupt=True)

    def _solve(self, changes: dict[str, Any], absorbs_interrupt: bool = False) -> Result:
        options = self._options.replace(**changes)
        if options.start or options.scaling != self._options.scaling:
            raise InputError("start and scaling are set when a Solver is made")
        run = Run(options, self._lp._maximize, absorbs_interrupt)
        if self._basis is None:
            check_model(self._lp, options)
            result = solve_in(run, self._lp)
        else:
            try:
                result = self._solve_warm(run)
            except KeyboardInterrupt:
                self._live, self._optimal = None, False
                result = run.result(run.interrupt())
        if result.basis:
            self._basis = Basis._unchecked(result.basis.cols.copy(), result.basis.rows.copy())
        self._optimal = result.status == Status.OPTIMAL
        self._primal_feasible = self._optimal or result.status == Status.UNBOUNDED
        return result

    def _solve_warm(self, run: Run) -> Result:
        run.need(KERNELS)
        problem = problem_of(self._lp)
        if crossed := crossed_bounds(run, self._lp, problem):
            return crossed
        s = self._state(run, problem)
        run.method = run.options.method
        if run.method not in ("primal", "dual"):
            primal = self._primal_feasible and not self._optimal
            run.method = "primal" if primal or run.options.pricing in PRIMAL_ONLY_RULES else "dual"
        resume(s, problem, run.settings, run.ledger, PRIMAL if run.method == "primal" else DUAL)
        solution = new_solution(problem)
        status = simplex.finish_simplex(run, s, problem, solution)
        pivots = run.ledger.iterations
        result = settle(run, problem, solution, status)
        if status == TROUBLE or result.iterations > pivots:  # it ended at another basis
            self._live = None
        return result

    def _state(self, run: Run, problem: Problem) -> Simplex:
        """The simplex state; if the matrix changed, a new one with the old basis and weights."""
        if self._live is None or run.package is not self._package:
            assert self._basis
            if self._scale is not None and run.options.scaling:
                scale = edits.extended_scale(self._scale, self._lp)
            else:
                scale = find_scales(problem, run.options.scaling)
            s = new_simplex(problem, run.settings, run.ledger, scale)
            warm_start(s, self._basis.cols, self._basis.rows)
            if self._weights is not None:
                s.row_weights[:], s.weighted = self._weights[s.basic], DUAL
            self._live, self._scale, self._weights = s, None, None
            self._package = run.package
        return self._live

    def set_costs(self, cols: Any, values: Any) -> None:
        cols = edits.indices(cols, self._lp.shape[1], "columns")
        self._lp._c[cols] = inputs.finite_vector("values", values, len(cols), "columns")
        self._optimal = False

    def set_col_bounds(self, cols: Any, lower: Any, upper: Any) -> None:
        self._set_bounds(cols, (lower, upper), self._lp._bounds()[2:], "columns")

    def set_row_bounds(self, rows: Any, lower: Any, upper: Any) -> None:
        self._set_bounds(rows, (lower, upper), self._lp._bounds()[:2], "rows")

    def _set_bounds(self, where: Any, given: Any, bounds: tuple[Floats, ...], kind: str) -> None:
        where = edits.indices(where, len(bounds[0]), kind)
        lower = inputs.bounds("lower", given[0], len(where), kind, -INF)
        upper = inputs.bounds("upper", given[1], len(where), kind, INF)
        bounds[0][where], bounds[1][where] = lower, upper
        self._optimal = self._primal_feasible = False

    def add_rows(self, A: Any, lower: Any = -INF, upper: Any = INF, names: Any = None) -> None:
        """Append the rows `lower <= A @ x <= upper`. They start basic."""
        lp = edits.with_rows(self._lp, A, lower, upper, names)
        old, added = sum(self._lp.shape), lp.shape[0] - self._lp.shape[0]
        self._restructure(lp, np.r_[:old, [-1] * added])
        self._primal_feasible = False

    def add_cols(
        self, c: Any, A: Any, lower: Any = 0.0, upper: Any = INF, names: Any = None
    ) -> None:
        """Append columns with costs `c` and entries `A`. They start at a bound."""
        lp, (rows, cols) = edits.with_cols(self._lp, c, A, (lower, upper), names), self._lp.shape
        self._restructure(lp, np.r_[:cols, [-1] * (lp.shape[1] - cols), cols : cols + rows])

    def delete_rows(self, rows: Any) -> None:
        """Later rows move up."""
        count, cols = self._lp.shape
        keep = np.setdiff1d(np.arange(count), edits.indices(rows, count, "rows"))
        self._restructure(edits.only_rows(self._lp, keep), np.r_[:cols, cols + keep])

    def delete_cols(self, cols: Any) -> None:
        """Later columns move up."""
        rows, count = self._lp.shape
        keep = np.setdiff1d(np.arange(count), edits.indices(cols, count, "columns"))
        self._restructure(edits.only_cols(self._lp, keep), np.r_[keep, count : count + rows])
        self._primal_feasible = False

    def _restructure(self, lp: LinearProgram, origin: Any) -> None:
        """Switch to a model whose variable k was variable `origin[k]`, or is new if that is -1."""
        origin, cols = origin.astype(np.intp), lp.shape[1]
        if self._live:
            s = self._live
            self._scale, self._weights = s.scale, np.ones(s.total)
            self._weights[s.basic] = s.row_weights if s.weighted == DUAL else 1.0
        if self._scale is not None and self._weights is not None:
            self._scale = np.append(self._scale, 0.0)[origin]
            self._weights = np.append(self._weights, 1.0)[origin]
        if self._basis:
            status = np.r_[self._basis.cols, self._basis.rows, BasisStatus.LOWER][origin]
            status[cols:][origin[cols:] < 0] = BasisStatus.BASIC
            self._basis = Basis(status[:cols], status[cols:])
        self._lp, self._live, self._optimal = lp, None, False

    def _factored(self) -> Simplex:
        if self._basis is None:
            raise InputError("there is no basis yet: call solve first")
        s = self._live or self._state(Run(self._options, self._lp._maximize), problem_of(self._lp))
        factor_if_due(s)
        return s

    @property
    def basic(self) -> Ints:
        """The variable at each position of B, a matrix of columns of `[A I]`.

        Variable `columns + i` is the slack of row i, which is minus the row's activity.
        """
        return self._factored().basic.copy()

    def ftran(self, vector: Any) -> Floats:
        """`B^-1 @ vector`."""
        s = self._factored()
        return apply_inverse(s, inputs.finite_vector("vector", vector, s.rows, "rows"), False)

    def btran(self, vector: Any) -> Floats:
        """`vector @ B^-1`."""
        s = self._factored()
        return apply_inverse(s, inputs.finite_vector("vector", vector, s.rows, "rows"), True)

    def tableau_row(self, position: int) -> Floats:
        """Row `position` of `B^-1 @ [A I]`."""
        unit = np.zeros(self._lp.shape[0])
        unit[edits.indices(position, len(unit), "positions")] = 1.0
        row = self.btran(unit)
        return np.concatenate([row @ self._lp.A, row])

    def tableau_col(self, variable: int) -> Floats:
        """Column `variable` of `B^-1 @ [A I]`."""
        rows, cols = self._lp.shape
        unit = np.zeros(cols + rows)
        unit[edits.indices(variable, len(unit), "variables")] = 1.0
        return self.ftran(self._lp.A @ unit[:cols] + unit[cols:])

    def ranging(self) -> Ranging:
        """The ranges of costs and right-hand sides over which the optimal basis stays optimal."""
        # Solving again takes no pivots, but puts the state at the basis that was found.
        again = {"time_limit": INF, "exact": False}
        if not (self._optimal and self._solve(again).status == Status.OPTIMAL):
            raise InputError("ranging needs an optimal solution of the model as it now stands")
        s, cols = self._factored(), self._lp.shape[1]
        compute_values(s, problem_of(self._lp))
        steps = range(0, s.total + 1, RANGES_A_CALL)
        low, high = np.hstack([ranges(s, k, min(k + RANGES_A_CALL, s.total)) for k in steps])
        return Ranging(low[:cols], high[:cols], low[cols:], high[cols:])

    def __getstate__(self) -> dict[str, Any]:
        """The model, options and basis travel. Factors are made again where they are needed."""
        return vars(self) | {"_live": None, "_package": None}
