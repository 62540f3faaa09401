"""Running a method between presolve and postsolve."""

from collections.abc import Callable

from xmpy.basis.ledger import POSTSOLVE, PRESOLVE, enter_stage
from xmpy.drivers.run import Run
from xmpy.drivers.simplex import carry_over
from xmpy.model.problem import TROUBLE, Problem, Solution, new_solution
from xmpy.presolve.postsolve import postsolve
from xmpy.presolve.reduce import presolve_round, reduced_problem
from xmpy.presolve.workspace import REDUCTIONS, Workspace, new_workspace
from xmpy.proof.check import check, check_tidied

KERNELS = (presolve_round, new_workspace, reduced_problem, postsolve, check_tidied, check)

Driver = Callable[[Run, Problem, Solution], int]


def _summary(w: Workspace) -> str:
    found = [f"{name}: {n}" for name, n in zip(REDUCTIONS, w.tally.tolist(), strict=True) if n]
    left = f"presolve left {w.rows.living} rows and {w.cols.living} columns"
    return f"{left} ({', '.join(found) or 'no reductions'})"


def run_presolved(run: Run, problem: Problem, solution: Solution, method: Driver) -> int:
    run.need(KERNELS)
    enter_stage(run.ledger, PRESOLVE)
    w = new_workspace(problem)
    run.until(lambda seconds: presolve_round(w))  # if it has to stop, so will the method
    small = reduced_problem(w)
    run.notes.append(_summary(w))
    answer = new_solution(small)
    status = method(run, small, answer)
    enter_stage(run.ledger, POSTSOLVE)
    postsolve(w, answer, problem, solution)
    status = carry_over(run, problem, solution, status, "the postsolved")
    if status == TROUBLE and not run.has_basis:
        run.notes.append("the postsolved point failed its proof; the model was solved again whole")
        run.has_basis = True
        return method(run, problem, solution)
    return status
