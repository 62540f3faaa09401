"""Driving the barrier method and its crossover."""

from functools import partial

from xmpy.jit.blas import blas_addresses
from xmpy.methods.barrier.cholesky.graph import build_graph, new_graph
from xmpy.methods.barrier.cholesky.ordering import find_order, new_ordering
from xmpy.methods.barrier.cholesky.symbolic import Structure, analyse
from xmpy.methods.barrier.crossover import advance_crossover, begin_crossover, interior_solution
from xmpy.methods.barrier.iterate import Barrier, new_barrier
from xmpy.methods.barrier.mehrotra import advance_barrier, begin_barrier
from xmpy.methods.barrier.normal import Normal, attach_factor, new_normal
from xmpy.methods.blas_threads import blas_threads
from xmpy.methods.run import Run
from xmpy.methods.simplex.conclude import conclude
from xmpy.methods.simplex.driver import finish_simplex, iterate
from xmpy.methods.simplex.start import cold_start
from xmpy.methods.simplex.state import new_simplex
from xmpy.methods.watching import Move
from xmpy.model.problem import OPTIMAL, TROUBLE, Problem, Solution, copy_solution
from xmpy.model.scaled import ScaledProblem
from xmpy.proof.check import check, interior_holds
from xmpy.report.ledger import BARRIER, CHECK, DUAL_PUSH, ORDERING, enter_stage

ANALYSIS_KERNELS = (find_order, analyse, new_ordering, new_graph, build_graph, new_normal)
METHOD_KERNELS = (advance_barrier, begin_barrier, new_barrier, attach_factor, check)
CROSSOVER_KERNELS = (advance_crossover, begin_crossover, interior_solution)
KERNELS = (*ANALYSIS_KERNELS, *METHOD_KERNELS, *CROSSOVER_KERNELS, copy_solution)

# A factorisation of fewer operations gains nothing from a second thread.
THREADED_FLOPS = 3e9
# A barrier that stalls with an error below this is still a good start for the crossover.
USABLE_ERROR = 1e-3
# An interior solution that fails its proof is improved to these shares of the tolerance.
RETRIES = (1e-1, 1e-2, 1e-4)

Analysis = tuple[Normal, Structure]


def analyse_model(run: Run, model: ScaledProblem) -> Analysis | int:
    """The structure of the Cholesky factor; or a status, if the solve must stop."""
    run.need(ANALYSIS_KERNELS)
    enter_stage(run.ledger, ORDERING)
    normal = new_normal(model)
    graph = new_graph(normal.sparse)
    if (status := run.until(partial(build_graph, graph))) != OPTIMAL:
        return status
    ordering = new_ordering(graph)
    if (status := run.until(partial(find_order, ordering))) != OPTIMAL:
        return status
    return normal, analyse(graph, ordering.order)


def _iterate(run: Run, b: Barrier, problem: Problem, solution: Solution) -> int:
    def standing() -> tuple[float, float]:
        objective = (b.objective + b.offset) / b.model.cost_scale
        return run.sense * problem.sense * objective, b.row_error

    def move() -> Move:
        x = (b.point.x * b.model.scale)[: b.model.cols]
        return Move(1 if b.primal_error > b.tolerance else 2, x=x)

    enter_stage(run.ledger, BARRIER)
    return run.repeat(partial(advance_barrier, b), standing, move)


def _interior_is_proven(run: Run, b: Barrier, problem: Problem, solution: Solution) -> bool:
    enter_stage(run.ledger, CHECK)
    interior_solution(b, solution)
    return interior_holds(problem, solution, run.tolerances)


def _converge(run: Run, b: Barrier, problem: Problem, solution: Solution) -> tuple[int, bool]:
    """The barrier's status, and whether its interior point is the answer."""
    status = _iterate(run, b, problem, solution)
    if status not in (OPTIMAL, TROUBLE):
        _interior_is_proven(run, b, problem, solution)
        return status, True
    if run.options.crossover or run.options.exact:
        return status, False
    for share in RETRIES:
        if _interior_is_proven(run, b, problem, solution):
            return OPTIMAL, True
        if status == OPTIMAL:
            b.tolerance = share * run.options.barrier_tolerance
            status = _iterate(run, b, problem, solution)
    run.notes.append("the interior solution failed its proof, so a basis was sought after all")
    return OPTIMAL if b.best_error <= run.options.barrier_tolerance else TROUBLE, False


def _take_over(
    run: Run, model: ScaledProblem, problem: Problem, solution: Solution, why: str
) -> int:
    run.notes.append(f"{why}; the dual simplex took over")
    cold_start(s := new_simplex(model, run.settings, run.ledger))
    return finish_simplex(run, s, problem, solution)


def run_barrier(
    run: Run, problem: Problem, solution: Solution, known: Analysis | None = None
) -> int:
    run.need(KERNELS)
    run.method, model = "barrier", run.scaled(problem)
    try:
        analysis = known or analyse_model(run, model)
        if isinstance(analysis, int):
            cold_start(s := new_simplex(model, run.settings, run.ledger))
            return conclude(s, problem, solution, analysis)
        normal, structure = analysis
        attach_factor(normal, structure, blas_addresses())
    except MemoryError:
        return _take_over(
            run, model, problem, solution, "the Cholesky factor does not fit in memory"
        )
    run.notes.append(
        f"the Cholesky factor has {structure.nonzeros:,} nonzeros and takes {structure.flops:.2g} "
        f"operations; {len(normal.dense_cols)} dense columns are handled apart"
    )
    b = new_barrier(model, normal, run.ledger, problem.offset)
    b.tolerance, b.iteration_limit = run.options.barrier_tolerance, run.settings.iteration_limit
    begin_barrier(b)
    with blas_threads(run.options.threads if structure.flops > THREADED_FLOPS else 1):
        status, interior = _converge(run, b, problem, solution)
    if interior:
        run.has_basis = False
        return status
    if status == TROUBLE:
        why = f"the barrier stalled or diverged at an error of {b.best_error:.1e}"
        if not b.best_error < USABLE_ERROR:
            return _take_over(run, model, problem, solution, why)
        run.notes.append(f"{why}; the crossover started from there")
    enter_stage(run.ledger, DUAL_PUSH)
    s = new_simplex(model, run.settings, run.ledger)
    crossover = begin_crossover(b, s)
    status = iterate(run, s, problem, solution, partial(advance_crossover, crossover))
    if status != OPTIMAL:
        return conclude(s, problem, solution, status)
    return finish_simplex(run, s, problem, solution)
