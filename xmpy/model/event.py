"""What a callback is told of each iteration."""

import dataclasses

from xmpy.jit.arrays import Floats, Ints


@dataclasses.dataclass(frozen=True, kw_only=True)
class PivotEvent:
    """One iteration, just made. Variables are columns of `[A I]`: `columns + i` is row i's slack.

    A variable that only moves to its other bound has no `leaving`. An iteration of the barrier or
    of relaxation, or a move of several variables, has no `entering` either. `x` and `basic` are
    None while the method works on a presolved model, or on the dual.
    """

    iteration: int
    stage: str
    phase: int
    entering: int | None
    leaving: int | None
    entering_name: str | None
    leaving_name: str | None
    step: float  # how far the entering variable moved
    objective: float
    infeasibility: float  # the sum of the violations of bounds
    x: Floats | None = dataclasses.field(default=None, repr=False)
    basic: Ints | None = dataclasses.field(default=None, repr=False)  # by position
