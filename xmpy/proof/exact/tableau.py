"""A model in integers, and the exact values of a basis of it.

As in the simplex, the equations are `[A I] x = 0`, with a slack for minus each row's activity. Each
is multiplied by what makes its entries whole, so a slack's entry is that multiplier.
"""

import functools
import math
from fractions import Fraction

import numpy as np

from xmpy.model.problem import AT_LOWER, AT_UPPER, BASIC, BETWEEN, Problem, Solution
from xmpy.proof.exact import lifting, modular
from xmpy.proof.exact.numbers import Column, Pace, Vector, common_denominator, read_number

# None stands for no bound.
Bound = Fraction | None


class IntegerModel:
    """Minimise `cost @ x` over its denominator, which is the objective times `sense`."""

    def __init__(self, problem: Problem, decimal: bool, pace: Pace) -> None:
        matrix, read = problem.matrix, functools.cache(lambda value: read_number(value, decimal))
        self.rows, self.cols, self.sense = matrix.rows, matrix.cols, int(problem.sense)
        pace(5 * (len(matrix.value) + self.rows + self.cols))
        start, index, value = matrix.start, matrix.index, matrix.value
        multiplier, entries = [1] * self.rows, []
        for span in map(slice, start[:-1], start[1:]):
            entries.append(
                list(zip(index[span].tolist(), map(read, value[span].tolist()), strict=True))
            )
            for i, entry in entries[-1]:
                multiplier[i] = math.lcm(multiplier[i], entry.denominator)
            pace(0)
        self.multiplier, self.columns = multiplier, list[Column]()
        for column in entries:
            self.columns.append(
                [(i, a.numerator * multiplier[i] // a.denominator) for i, a in column]
            )
            pace(0)
        self.columns += [[pair] for pair in enumerate(multiplier)]

        def bounds(of_cols: np.ndarray, of_slacks: np.ndarray) -> list[Bound]:
            values = of_cols.tolist() + of_slacks.tolist()
            return [read(value) if math.isfinite(value) else None for value in values]

        self.lower = bounds(problem.col_lower, -problem.row_upper)
        self.upper = bounds(problem.col_upper, -problem.row_lower)
        costs = (problem.sense * problem.cost).tolist() + [0.0] * self.rows
        self.cost, self.offset = common_denominator(map(read, costs)), read(problem.offset)


class Tableau:
    """`basic` names the variable at each position, and `resting` has the values of the others."""

    def __init__(self, model: IntegerModel, solution: Solution, pace: Pace) -> None:
        """Start from the solution's basis, repaired if it has to be."""
        self.model, self.pace = model, pace
        flipped = np.array([BASIC, AT_UPPER, AT_LOWER, BETWEEN])[solution.row_status]
        statuses = solution.col_status.tolist() + flipped.tolist()
        point = np.nan_to_num(np.append(solution.x, -solution.activity)).tolist()
        self.basic = [j for j, status in enumerate(statuses) if status == BASIC][: model.rows]
        self.basic += [-1] * (model.rows - len(self.basic))
        self._repair()
        self.resting = {}
        for j in sorted(set(range(len(statuses))).difference(self.basic)):
            lower, upper = model.lower[j], model.upper[j]
            value = {AT_LOWER: lower, AT_UPPER: upper}.get(statuses[j])
            value = Fraction(point[j]) if value is None else value
            value = value if lower is None else max(value, lower)
            self.resting[j] = value if upper is None else min(value, upper)

    def _factor(self) -> None:
        self._columns = [self.model.columns[j] if j >= 0 else [] for j in self.basic]
        self._steps = modular.factor(self._columns, self.pace)

    def _repair(self) -> None:
        self._factor()
        every = set(range(self.model.rows))
        positions = sorted(every.difference(step.col for step in self._steps))
        rows = sorted(every.difference(step.row for step in self._steps))
        for position, row in zip(positions, rows, strict=True):
            self.basic[position] = self.model.cols + row
        if rows:
            self._factor()

    def exchange(self, position: int, entering: int, leaves_at: Fraction) -> None:
        self.resting[self.basic[position]] = leaves_at
        del self.resting[entering]
        self.basic[position] = entering
        self._factor()

    def basic_values(self, nonbasic: dict[int, Fraction]) -> Vector:
        """By position, given the values of the nonbasic variables that are not zero."""
        values, given = common_denominator(nonbasic.values()), [0] * self.model.rows
        for j, value in zip(nonbasic, values.numerators, strict=True):
            for i, entry in self.model.columns[j] if value else ():
                given[i] -= entry * value
        x = lifting.solve(self._columns, self._steps, given, self.pace)
        return Vector(x.numerators, x.denominator * values.denominator)

    def prices(self, cost: list[int]) -> tuple[Vector, dict[int, int]]:
        """The duals; and, over the same denominator, the nonbasic variables' reduced costs."""
        rows: list[Column] = [[] for _ in self.basic]
        for position, column in enumerate(self._columns):
            for i, entry in column:
                rows[i].append((position, entry))
        given = [cost[j] for j in self.basic]
        y = lifting.solve(rows, modular.transposed(self._steps), given, self.pace)
        reduced = {}
        for j in self.resting:
            column = self.model.columns[j]
            reduced[j] = cost[j] * y.denominator - sum(a * y.numerators[i] for i, a in column)
            self.pace(len(column))
        return y, reduced

    def can_move(self, j: int, way: int) -> bool:
        """Whether nonbasic variable j has room on the side of the sign of `way`."""
        return way != 0 and self.resting[j] != self.bound(j, way)

    def bound(self, j: int, way: int) -> Bound:
        return self.model.upper[j] if way > 0 else self.model.lower[j]
