"""Recording the pivots of a solve, and replaying them so that packages do exactly the same work."""

import numpy as np

from xmpy.basis.covering import Inverse, xfact, xupdat
from xmpy.formats.pivot_path import PivotPath
from xmpy.interfaces.solve import check_model, solve_as_part
from xmpy.jit.arrays import Floats, Ints
from xmpy.jit.kernel import jit
from xmpy.methods.run import Run
from xmpy.methods.simplex.pivot import Pivot, compute_column, compute_row
from xmpy.methods.simplex.state import new_simplex
from xmpy.methods.simplex.vertex import Vertex
from xmpy.model.errors import InputError
from xmpy.model.options import PRIMAL_ONLY_RULES, Options
from xmpy.model.problem import OPTIMAL, new_problem, problem_of
from xmpy.model.program import LinearProgram
from xmpy.pipeline import solve_in
from xmpy.report.comparison import Entry
from xmpy.report.ledger import REPLAY, count_iteration, enter_stage
from xmpy.report.report import Report
from xmpy.sparse.memory import copy_ints

PIVOTS_A_CALL = 200  # so that Ctrl-C gets through


def record(lp: LinearProgram, options: Options) -> PivotPath:
    """The pivots of a simplex solve without presolve."""
    check_model(lp, options)
    method = (
        "primal" if options.method == "primal" or options.pricing in PRIMAL_ONLY_RULES else "dual"
    )
    run = Run(options.replace(presolve=False, method=method), lp.maximize)
    run.ledger.recording = True
    solve_in(run, lp)
    return PivotPath.from_record(lp, run.ledger.path[: run.ledger.path_length])


@jit
def start_leg(inverse: Inverse, basis: Ints) -> None:
    copy_ints(basis, inverse.basic)
    inverse.due = True


@jit
def replay_pivots(p: Pivot, v: Vertex, pivots: Ints, nonzeros: Floats) -> bool:
    """A BTRAN, an FTRAN and an update for each pivot. Returns whether every basis was regular."""
    for k in range(len(nonzeros)):
        position, entering = pivots[2 * k], pivots[2 * k + 1]
        if v.inverse.due and xfact(v.inverse) > 0:
            return False
        compute_row(p, v, position)
        compute_column(p, v, entering)
        if p.column.values[position] == 0.0:
            return False
        xupdat(v.inverse, position, entering, p.column)
        count_iteration(v.inverse.ledger)
        nonzeros[k] = v.inverse.ledger.reading[0]
    return True


KERNELS = (replay_pivots, start_leg, new_simplex, new_problem)


def replay(lp: LinearProgram, path: PivotPath, options: Options) -> tuple[Report, Floats]:
    """The report of the path under one package, and the package's nonzeros after each pivot."""
    run = Run(options.replace(timing=True), lp.maximize)
    run.need(KERNELS)
    run.method, problem, trace = "replay", problem_of(lp), [np.zeros(0)]
    s = new_simplex(run.scaled(problem), run.settings, run.ledger)
    enter_stage(run.ledger, REPLAY)
    for basis, pivots in path.legs:
        start_leg(s.vertex.inverse, basis)
        for first in range(0, len(pivots), 2 * PIVOTS_A_CALL):
            part = pivots[first : first + 2 * PIVOTS_A_CALL]
            trace.append(np.zeros(len(part) // 2))
            if not replay_pivots(s.pivot, s.vertex, part, trace[-1]):
                done = run.ledger.iterations
                raise InputError(f"{run.package.name} finds the path singular after {done} pivots")
    return run.result(OPTIMAL).report, np.concatenate(trace)


def measure_package(
    lp: LinearProgram,
    names: tuple[str, str],
    options: Options,
    repeat: int,
    path: PivotPath | None,
    replaying: bool,
) -> Entry:
    """The fastest of `repeat` solves, or replays, with the growth along `path` if there is one."""
    runs = [replay(lp, path, options) for _ in range(repeat if replaying else 1)] if path else []
    status, reports = "replayed", [report for report, _ in runs] if replaying else []
    while len(reports) < repeat:
        result = solve_as_part(lp, options)
        status, reports = result.status, [*reports, result.report]
    fastest = min(reports, key=lambda report: report.seconds)
    return Entry(*names, str(status), fastest, runs[0][1] if runs else None)
