"""Choosing how the augmented system is factored, by predicted work, in about nanoseconds.

If the columns of A are eliminated first, the normal equations are left. If its inequalities are,
those of the dual model are left. If nothing is, the ordering mixes the two as it sees fit. Dense
lines, free columns and equations never go first. Each form has a cheap bound, and is ordered only
if what it could gain is worth the ordering.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from xmpy.jit.arrays import INF, Flags, Ints
from xmpy.methods.barrier.ldl.graph import ABSENT, FIRST, STRONG, Graph, build_graph, new_graph
from xmpy.methods.barrier.ldl.minimum_fill import CROWDED, find_order, new_ordering
from xmpy.methods.barrier.ldl.supernodes import ENTRY, FLOP, SOLVES, Supernodes, find_supernodes
from xmpy.methods.barrier.ldl.tree import new_tree
from xmpy.methods.barrier.standard import new_standard
from xmpy.methods.barrier.system import links_of
from xmpy.methods.run import Run
from xmpy.model.problem import OPTIMAL, RUNNING
from xmpy.model.scaled import ScaledProblem
from xmpy.report.ledger import ORDERING, enter_stage
from xmpy.sparse.matrix import SparseMatrix

KERNELS = (
    *(find_order, new_ordering, new_graph, build_graph),
    *(new_tree, find_supernodes, new_standard, links_of),
)

# The nodes from which each form takes those that go first, given the number of columns.
FORMS: dict[str, Callable[[int], slice]] = {
    "normal equations": lambda cols: slice(cols),
    "dual's normal equations": lambda cols: slice(cols, None),
    "augmented system": lambda cols: slice(0),
}
# A line is dense if it is longer than this, and so many times longer than the average.
DENSE_LENGTH, DENSE_FACTOR = 40, 8
ITERATIONS = 30
# The work of an iteration outside of the factor, for each node and for each entry of A.
NODE_WORK, ENTRY_WORK = 50.0, 3.0
# That of minimum fill, and of dissection, for each vertex and for each edge.
FILL_WORK, DISSECTION_WORK = (800.0, 40.0), (7000.0, 200.0)
# Another form, or another ordering, is expected to save this share of what it could.
HOPE = 0.2
# The bytes that go with each value of the factor, and with each edge while it is ordered.
VALUE_BYTES, EDGE_BYTES = 10, 32
# So much memory is taken to be free without asking. Index arrays hold no more than the second.
SURELY_FREE, MOST_EDGES = 2**26, 2**28


class Form(NamedTuple):
    name: str
    role: Flags
    least: float  # a bound on an iteration's work in the factor
    effort: float  # of ordering it


class Plan(NamedTuple):
    form: str
    ordering: str
    supernodes: Supernodes

    @property
    def work(self) -> float:
        """Of an iteration, in the factor."""
        return self.supernodes.factor_work + SOLVES * self.supernodes.solve_work

    def __str__(self) -> str:
        size = f"{self.supernodes.nonzeros:,} nonzeros and {self.supernodes.flops:.2g} operations"
        return f"the {self.form}, ordered by {self.ordering}: {size}"


class Planner:
    """`search` leaves the best plan in `plan`; None if no factor would fit in memory."""

    def __init__(self, run: Run, model: ScaledProblem, offset: float) -> None:
        run.need(KERNELS)
        enter_stage(run.ledger, ORDERING)
        self.run, self.standard = run, new_standard(model, offset)
        self.links, role = links_of(self.standard)
        cols, self.lengths = self.standard.matrix.cols, np.diff(self.links.start).astype(float)
        self.entries = self.lengths.sum() / 2
        self.outside = NODE_WORK * len(role) + ENTRY_WORK * self.entries
        self.forms = [self._form(name, role.copy(), sides(cols)) for name, sides in FORMS.items()]
        self.forms.sort(key=lambda form: form.effort + ITERATIONS * form.least)
        # A bound on the work of the whole barrier.
        self.least_work = ITERATIONS * (self.outside + min(form.least for form in self.forms))
        self.plan: Plan | None = None
        self.leading: tuple[Form, Graph] | None = None  # the one that may be dissected
        self.next_step: Callable[[Planner], int] | None = None
        self._queue_next()

    def _form(self, name: str, role: Flags, side: slice) -> Form:
        own, lengths = role[side], self.lengths[side]
        mean = lengths.sum() / max(1, np.count_nonzero(own != ABSENT))
        own[(own == STRONG) & (lengths <= max(DENSE_LENGTH, DENSE_FACTOR * mean))] = FIRST
        first, rest = lengths[own == FIRST], self.lengths[role < FIRST]
        products, clique = float(first @ first), first.max(initial=0.0)
        least = FLOP * (products + clique**3 / 3) + SOLVES * ENTRY * (self.entries + clique**2 / 2)
        edges = min(products, len(rest) ** 2) + 2 * (self.entries - first.sum())
        effort = FILL_WORK[0] * len(rest) + FILL_WORK[1] * edges
        if not len(first):  # a long line is read again for each neighbour that is eliminated
            rest = rest[rest <= max(CROWDED * edges / max(len(rest), 1), len(rest) ** 0.5)]
            effort += 2.0 * float(rest @ rest)
        return Form(name, role, least, effort)

    @property
    def work(self) -> float:
        return ITERATIONS * (self.outside + self.plan.work) if self.plan else INF

    @property
    def factor_work(self) -> float:
        return self.plan.supernodes.factor_work if self.plan else INF

    @property
    def direction_work(self) -> float:
        return self.plan.supernodes.solve_work + self.outside / 3 if self.plan else INF

    def hand_over(self) -> tuple[Supernodes, SparseMatrix]:
        """What the factor is made from. The planner lets go of it, to free its memory."""
        assert self.plan
        parts, self.plan = (self.plan.supernodes, self.links), None
        del self.links, self.lengths
        return parts

    def _room(self, wanted: float) -> float:
        """As many of these bytes as are free."""
        if wanted <= SURELY_FREE:
            return wanted
        return min(wanted, self.run.module("xmpy.methods.free_memory").free_memory())

    def _is_worth(self, least: float, effort: float) -> bool:
        return not self.plan or HOPE * ITERATIONS * (self.plan.work - least) > effort

    def _consider(self, form: Form, ordering: str, graph: Graph, order: Ints) -> None:
        tree = new_tree(self.links, form.role, graph.node[order])
        plan = Plan(form.name, ordering, find_supernodes(tree, self.links))
        needed = VALUE_BYTES * plan.supernodes.stored
        if (not self.plan or plan.work < self.plan.work) and self._room(needed) == needed:
            self.plan = plan

    def _most_nonzeros(self, form: Form) -> float:
        """That a factor can have, if it is to fit and to beat the plan."""
        most = float(np.count_nonzero(form.role < FIRST)) ** 2 / 2
        most = min(most, self.plan.work / (SOLVES * ENTRY) if self.plan else INF)
        return self._room(VALUE_BYTES * most) / VALUE_BYTES

    def _order(self, form: Form) -> int:
        most = self._most_nonzeros(form)
        edges = min(MOST_EDGES, self._room(2 * most * EDGE_BYTES) / EDGE_BYTES)
        graph = new_graph(self.links, form.role, int(edges))
        status = self.run.until(partial(build_graph, graph))
        if status != OPTIMAL or graph.built < graph.size:
            return status
        ordering = new_ordering(graph, most)
        status = self.run.until(partial(find_order, ordering))
        if status == OPTIMAL and ordering.ordered == ordering.wanted:
            self._consider(form, "minimum fill", graph, ordering.order)
        if self.plan.form == form.name if self.plan else not self.leading:
            self.leading = form, graph
        return status

    def _dissect(self, form: Form, graph: Graph, effort: float) -> int:
        """Not if the time limit is near, since it cannot be stopped."""
        if 2e-9 * effort < self.run.limit - self.run.elapsed:
            order = self.run.module("xmpy.methods.barrier.ldl.dissection").dissect(graph)
            self._consider(form, "nested dissection", graph, order)
        return OPTIMAL

    def _queue_next(self) -> None:
        self.next_effort, self.next_step = INF, None
        while self.forms:
            if self._is_worth((form := self.forms.pop(0)).least, form.effort):
                self.next_effort, self.next_step = form.effort, partial(Planner._order, form=form)
                return
        if self.leading:
            (form, graph), self.leading = self.leading, None
            edges = int(graph.start[-1])
            effort = DISSECTION_WORK[0] * graph.size + DISSECTION_WORK[1] * edges
            least = max(form.least, SOLVES * self.plan.supernodes.solve_work if self.plan else 0.0)
            if 0 < edges < graph.size * (graph.size - 1) and self._is_worth(least, effort):
                self.next_effort = effort
                self.next_step = partial(Planner._dissect, form=form, graph=graph, effort=effort)

    def step(self) -> int:
        """Try one more ordering, if any is worth it. OPTIMAL, unless the solve has to stop."""
        enter_stage(self.run.ledger, ORDERING)
        status = self.next_step(self) if self.next_step else OPTIMAL
        self._queue_next()
        return status if (stop := self.run.look()) == RUNNING else stop

    def search(self) -> int:
        """All steps that are left."""
        while (status := self.step()) == OPTIMAL and self.next_step:
            pass
        return status
