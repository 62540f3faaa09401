"""Recording the pivots of a solve, and replaying them so that packages do exactly the same work."""

import numpy as np

from xmpy.basis.covering import xfact, xupdat
from xmpy.basis.ledger import REPLAY, count_iteration, enter_stage
from xmpy.drivers.run import Run
from xmpy.formats.pivot_path import PivotPath
from xmpy.kernel.arrays import Floats, Ints
from xmpy.kernel.jit import jit
from xmpy.kernel.memory import copy_ints
from xmpy.model.errors import InputError
from xmpy.model.options import PRIMAL_ONLY_RULES, Options
from xmpy.model.problem import OPTIMAL, new_problem, problem_of
from xmpy.model.program import LinearProgram
from xmpy.model.report import Report
from xmpy.report.comparison import Entry
from xmpy.simplex.pivot import compute_column, compute_row
from xmpy.simplex.scaling import find_scales
from xmpy.simplex.state import Simplex, new_simplex
from xmpy.solver import check_model, solve_as_part, solve_in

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
def start_leg(s: Simplex, basis: Ints) -> None:
    copy_ints(basis, s.basic)
    s.inverse.due = True


@jit
def replay_pivots(s: Simplex, pivots: Ints, nonzeros: Floats) -> bool:
    """A BTRAN, an FTRAN and an update for each pivot. Returns whether every basis was regular."""
    for k in range(len(nonzeros)):
        position, entering = pivots[2 * k], pivots[2 * k + 1]
        if s.inverse.due and xfact(s.inverse) > 0:
            return False
        compute_row(s, position)
        compute_column(s, entering)
        if s.column.values[position] == 0.0:
            return False
        xupdat(s.inverse, position, entering, s.column)
        count_iteration(s.ledger)
        nonzeros[k] = s.ledger.reading[0]
    return True


KERNELS = (replay_pivots, start_leg, new_simplex, find_scales, enter_stage, new_problem)


def replay(lp: LinearProgram, path: PivotPath, options: Options) -> tuple[Report, Floats]:
    """The report of the path under one package, and the package's nonzeros after each pivot."""
    run = Run(options.replace(timing=True), lp.maximize)
    run.need(KERNELS)
    run.method, problem, trace = "replay", problem_of(lp), [np.zeros(0)]
    s = new_simplex(problem, run.settings, run.ledger, find_scales(problem, options.scaling))
    enter_stage(run.ledger, REPLAY)
    for basis, pivots in path.legs:
        start_leg(s, basis)
        for first in range(0, len(pivots), 2 * PIVOTS_A_CALL):
            part = pivots[first : first + 2 * PIVOTS_A_CALL]
            trace.append(np.zeros(len(part) // 2))
            if not replay_pivots(s, part, trace[-1]):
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
