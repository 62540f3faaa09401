"""Costs of 1e20 and more, which SciPy's users write for "never" and `LinearProgram` refuses."""

import math
from collections.abc import Callable

import numpy as np

from xmpy.jit.arrays import Floats
from xmpy.model.inputs import HUGE
from xmpy.model.program import LinearProgram
from xmpy.model.result import Result, Status

Solve = Callable[[LinearProgram], Result]


def _with_columns_held(lp: LinearProgram, c: Floats, solve: Solve) -> Result | None:
    """Hold those columns at their cheaper bounds, so that the other costs keep their precision.

    Returns None unless the answer holds with the columns let go.
    """
    huge, cheaper = np.abs(c) >= HUGE, np.where(c > 0, lp.col_lower, lp.col_upper)
    if not np.isfinite(cheaper[huge]).all() or np.any(lp.col_lower > lp.col_upper):
        return None
    lower, upper = (np.where(huge, cheaper, side) for side in (lp.col_lower, lp.col_upper))
    result = solve(lp.replace(c=np.where(huge, 0.0, c), col_lower=lower, col_upper=upper))
    if result.x is not None:
        result.objective += float(c[huge] @ cheaper[huge])
    if result.reduced_costs is not None:
        result.reduced_costs[huge] += c[huge]
        if result.status == Status.OPTIMAL and np.any(
            np.sign(result.reduced_costs[huge]) == -np.sign(c[huge])
        ):
            return None
    return None if result.status == Status.INFEASIBLE else result


def _in_larger_units(lp: LinearProgram, c: Floats, solve: Solve) -> Result:
    """A huge cost has to be paid, and the ordinary ones vanish beside it."""
    unit = math.ldexp(0.5, math.frexp(np.abs(c).max())[1])  # a power of two, so nothing is rounded
    result = solve(lp.replace(c=c / unit))
    result.objective *= unit
    if result.duals is not None and result.reduced_costs is not None:
        result.duals, result.reduced_costs = result.duals * unit, result.reduced_costs * unit
    return result


def solve_with_costs(lp: LinearProgram, c: Floats, solve: Solve) -> Result:
    """Minimise `c @ x` over the rows and bounds of `lp`."""
    return _with_columns_held(lp, c, solve) or _in_larger_units(lp, c, solve)
