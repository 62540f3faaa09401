"""What a solve returns."""

import dataclasses
import enum
from collections.abc import Callable
from typing import Any, NamedTuple

from xmpy.kernel.arrays import Floats
from xmpy.model.basis import Basis
from xmpy.model.report import Report


class Status(enum.StrEnum):
    """How a solve ended. The first three are proven on the model as it was given."""

    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    TIME_LIMIT = "time_limit"
    ITERATION_LIMIT = "iteration_limit"
    INTERRUPTED = "interrupted"
    NUMERICAL_TROUBLE = "numerical_trouble"

    @property
    def proven(self) -> bool:
        return self in (Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED)


@dataclasses.dataclass(kw_only=True, eq=False, repr=False)
class Result:
    """An answer in the model's own units, order and sense.

    After a limit, an interrupt or trouble, `x` and the duals are the last iterate, if there is one,
    and need not be feasible.
    """

    status: Status
    message: str
    iterations: int
    objective: float = float("nan")
    x: Floats | None = None
    row_activity: Floats | None = None
    duals: Floats | None = None
    reduced_costs: Floats | None = None  # c - A.T @ duals
    farkas: Floats | None = None  # min of y @ r over row bounds > max of y @ A @ x over x's bounds
    ray: Floats | None = None  # an improving direction from the feasible point x
    basis: Basis | None = None
    _report: Report | Callable[[], Report]

    @property
    def report(self) -> Report:
        if not isinstance(self._report, Report):  # built on demand, to keep small solves quick
            self._report = self._report()
        return self._report

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_report": self.report}

    def __repr__(self) -> str:
        return (
            f"<Result: {self.status}, objective {self.objective!r}, {self.iterations} iterations>"
        )


class Ranging(NamedTuple):
    """How far one cost, or one right-hand side, can move before the optimal basis changes.

    A row's right-hand side is the bound at which it rests; both bounds of an equation move
    together. For a basic row it is the upper bound if there is one, else the lower.
    """

    cost_lower: Floats
    cost_upper: Floats
    rhs_lower: Floats
    rhs_upper: Floats
