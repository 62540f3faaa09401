"""The conformance check: random sequences of calls on a package, compared with dense algebra.

Every package is held to the same dense reference, so all that pass agree with one another.
"""

from typing import Any

import numpy as np

from xmpy.basis.covering import Inverse, new_inverse, xbtran, xfact, xftran, xupdat
from xmpy.basis.registry import Package, find_package
from xmpy.model import inputs
from xmpy.model.errors import InputError
from xmpy.report.ledger import new_ledger
from xmpy.sparse.matrix import matrix_of
from xmpy.sparse.vector import SparseVector, new_vector

TOLERANCE = 1e-7
# Bases are kept this well conditioned, so that the tolerance is fair to any sound package.
WORST_CONDITION = 1e4
SMALLEST_PIVOT = 0.05


class ConformanceError(AssertionError):
    """A package broke the contract. The notes give the shortest sequence of calls found."""


def _require(holds: Any, rule: str) -> None:
    if not holds:
        raise ConformanceError(rule)


def _close(left: Any, right: Any) -> bool:
    return bool(np.all(np.abs(left - right) <= TOLERANCE * (1 + np.abs(right).max())))


class Trial:
    """One package on one random matrix. Each method is a step, and checks what it can."""

    def __init__(self, package: Package, order: int, density: float, seed: int) -> None:
        self.random = random = np.random.default_rng(seed)
        shape = order, 3 * order
        values = random.choice([-3, -2, -1, -0.5, 0.5, 1, 1, 2], shape)
        structural = values * (random.random(shape) < max(density, 1.5 / order))
        structural[:, -1] = structural[:, 0] - 2 * structural[:, 1]  # for singular bases
        self.matrix = np.hstack([structural, np.eye(order)])
        self.order, self.left = order, list[int]()
        self.ledger = new_ledger(package.binding.readings, False)
        rows, start, index, value = inputs.columns("matrix", self.matrix)
        spare = slice(start[2], start[3])  # column 2 gets its values only after `create`
        later, value[spare] = value[spare].copy(), 0.0
        compiled = matrix_of(rows, start, index, value)
        self.inverse = new_inverse(compiled, package.binding, self.ledger, 0)
        self.fresh = new_inverse(
            compiled, package.binding, new_ledger(len(self.ledger.reading), False), 0
        )
        value[spare] = later
        self.basic = self.inverse.basic
        self.basic[:] = 3 * order + random.permutation(order)
        self.refactor()

    def _solve(
        self, routine: Any, inverse: Inverse, given: Any, keep: bool = False
    ) -> SparseVector:
        vector, nonzeros = new_vector(self.order), self.random.permutation(np.flatnonzero(given))
        vector.values[:], vector.count = given, len(nonzeros)
        vector.index[: len(nonzeros)] = nonzeros
        routine(inverse, vector, keep)
        listed = sorted(vector.index[: max(vector.count, 0)])
        right = vector.count == len(listed) and listed == list(np.flatnonzero(vector.values))
        _require(right, f"{routine.__name__[1:]} must list each nonzero once, and nothing else")
        basis = self.matrix[:, self.basic]
        if routine is xftran:
            _require(_close(basis @ vector.values, given), "B FTRAN(a) = a does not hold")
        else:
            _require(_close(vector.values @ basis, given), "BTRAN(c) B = c does not hold")
        return vector

    def _vector(self) -> Any:
        density = self.random.choice([1 / self.order, 0.3, 1.0])
        return self.random.normal(size=self.order) * (self.random.random(self.order) < density)

    def solve_both_ways(self) -> Any:
        """Returns the two results."""
        a, c = self._vector(), self._vector()
        y, u = (
            self._solve(xftran, self.inverse, a).values,
            self._solve(xbtran, self.inverse, c).values,
        )
        _require(
            _close(c @ y / (1 + abs(c) @ abs(y)), u @ a / (1 + abs(c) @ abs(y))),
            "c . FTRAN(a) = BTRAN(c) . a does not hold",
        )
        self.fresh.basic[:] = self.basic
        xfact(self.fresh)
        same = _close(y, self._solve(xftran, self.fresh, a).values)
        _require(same, "updated factors and fresh ones give different results")
        return y, u

    def refactor(self) -> None:
        before = self.basic.copy()
        repaired = xfact(self.inverse)
        untouched = repaired == 0 and np.array_equal(before, self.basic)
        _require(untouched, "factor must return 0 for a regular basis, and leave it as it is")

    def factor_any_columns(self) -> None:
        """Jump to a random set of columns, which is often singular."""
        chosen = self.random.permutation(self.matrix.shape[1])[: self.order]
        if self.order >= 3 and self.random.random() < 0.5:
            chosen = np.r_[0, 1, 3 * self.order - 1, chosen]
            chosen = chosen[np.sort(np.unique(chosen, return_index=True)[1])][: self.order]
        sizes = np.linalg.svd(self.matrix[:, chosen], compute_uv=False)
        if np.any((sizes > 1e-13) & (sizes < 1e-2)):
            return  # nearly singular: either answer would be fair
        previous, missing = self.basic.copy(), int(np.sum(sizes <= 1e-13))
        self.basic[:] = chosen
        repaired = xfact(self.inverse)
        changed = self.basic[self.basic != chosen]
        _require(repaired == missing, f"factor returned {repaired} for a rank defect of {missing}")
        slacks = np.all((changed >= 3 * self.order) & (changed < 4 * self.order))
        _require(slacks and len(changed) <= repaired, "a repair may only put in that many slacks")
        condition = np.linalg.cond(self.matrix[:, self.basic])
        _require(condition < 1e12, "the repaired basis is still singular")
        if condition > WORST_CONDITION:
            self.basic[:] = previous
            self.refactor()

    def exchange(self, returning: bool) -> None:
        """Bring in a random column, or one that has left, with the solves in any allowed order."""
        outside = np.setdiff1d(self.left[-4:] if returning else range(4 * self.order), self.basic)
        if len(outside) == 0:
            return
        entering = int(self.random.choice(outside))
        basis, given = self.matrix[:, self.basic], self.matrix[:, entering]
        positions = np.flatnonzero(np.abs(np.linalg.solve(basis, given)) > SMALLEST_PIVOT)
        if len(positions) == 0:
            return
        position = int(self.random.choice(positions))
        basis[:, position] = given
        if np.linalg.cond(basis) > WORST_CONDITION:
            return
        for step in self.random.permutation(4):
            if step == 0:
                column = self._solve(xftran, self.inverse, given, keep=True)
            elif step == 1:
                self._solve(xbtran, self.inverse, np.eye(self.order)[position], keep=True)
            else:
                self._solve(xftran if step == 2 else xbtran, self.inverse, self._vector())
        self.left.append(int(self.basic[position]))
        before = column.values.copy()
        xupdat(self.inverse, position, entering, column)
        _require(np.array_equal(before, column.values), "update must not change its column")
        if self.inverse.due:
            self.refactor()


def _state_machine(package: Package, totals: Any) -> type:
    from hypothesis import stateful
    from hypothesis import strategies as st

    class Sequence(stateful.RuleBasedStateMachine):
        trial: Trial | None = None

        @stateful.initialize(
            order=st.sampled_from([1, 2, 3, 5, 8, 13, 30, 70]),
            density=st.sampled_from([0.0, 0.2, 0.8]),
            seed=st.integers(0, 2**16),
        )
        def create(self, order: int, density: float, seed: int) -> None:
            self.trial = self.steps = Trial(package, order, density, seed)

        @stateful.rule(returning=st.lists(st.booleans(), min_size=1, max_size=12))
        def exchange(self, returning: list[bool]) -> None:
            for again in returning:
                self.steps.exchange(again)

        @stateful.rule(anew=st.booleans())
        def factor(self, anew: bool) -> None:
            self.steps.factor_any_columns() if anew else self.steps.refactor()

        @stateful.invariant()
        def solves_are_right(self) -> None:
            self.steps.solve_both_ways()

        def teardown(self) -> None:
            if self.trial:
                totals[:] += self.trial.ledger.reading

    return Sequence


def check_package(name: str, examples: int = 60) -> dict[str, int]:
    """Run `examples` random sequences on a package, named as for the option `basis`.

    Raises `ConformanceError` at a fault. Returns the totals of the package's own counters.
    """
    try:
        import hypothesis
        from hypothesis.stateful import run_state_machine_as_test
    except ImportError:
        raise InputError("the conformance check needs hypothesis: install xmpy[check]") from None
    package = find_package(str(name))
    totals = np.zeros(package.binding.readings)
    settings = hypothesis.settings(
        max_examples=examples,
        stateful_step_count=12,
        deadline=None,
        derandomize=True,
        database=None,
        report_multiple_bugs=False,
        suppress_health_check=list(hypothesis.HealthCheck),
    )
    run_state_machine_as_test(_state_machine(package, totals), settings=settings)
    return dict(zip(package.counters, map(int, totals[2 + len(package.gauges) :]), strict=True))
