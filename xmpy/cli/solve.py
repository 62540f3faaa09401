"""`xmpy solve`."""

import argparse
import json
import sys
from pathlib import Path
from typing import Any

from xmpy.cli.arguments import check_outputs, options_from, reading_from
from xmpy.cli.main import PROVEN, UNFINISHED, complain
from xmpy.cli.trace import Tracer
from xmpy.formats.basis_file import read_basis, write_basis
from xmpy.formats.files import extension, read, write
from xmpy.formats.solution_file import conflict_data, entry_tables, solution_data, write_solution
from xmpy.formats.text import replacing
from xmpy.interfaces.conflict import explain
from xmpy.interfaces.precompile import jobs_for, precompile
from xmpy.interfaces.solve import direct_caller
from xmpy.interfaces.solver import Solver
from xmpy.model.conflict import Conflict
from xmpy.model.errors import InputError
from xmpy.model.options import Options
from xmpy.model.program import LinearProgram
from xmpy.model.result import Result, Status
from xmpy.pipeline import is_small
from xmpy.report.trace import Trace

# The values of a model with no more rows and columns than this are printed.
SMALL_MODEL = 40


def _check_outputs(args: argparse.Namespace) -> None:
    outputs = [args.solution, args.report, args.write_basis, args.write_conflict]
    if (any(outputs) or args.start_file) and len(args.files) > 1:
        raise InputError("--start, and flags that write a file, go with a single model")
    check_outputs(outputs, [*args.files, args.config])


def _facts(path: str, lp: LinearProgram, result: Result) -> list[tuple[str, str]]:
    size = f"{lp.shape[0]:,} rows, {lp.shape[1]:,} columns, {lp.nonzeros:,} nonzeros"
    return [("model", f"{path}: {size}"), *result._summary_rows()]


def _wants_page(args: argparse.Namespace) -> bool:
    return bool(args.report) and extension(args.report) in (".html", ".htm")


def _write_page(path: str, target: str, solver: Solver, result: Result, trace: Trace) -> None:
    from xmpy.interfaces.replay import with_patterns  # SciPy is slow to import
    from xmpy.report.pages import solve_page

    lp = solver.lp
    trace = with_patterns(trace, lp, result, solver._options)
    with replacing(target) as file:
        file.write(solve_page(Path(path).name, _facts(path, lp, result), result.report, trace))


def _write_files(args: argparse.Namespace, lp: LinearProgram, result: Result, data: Any) -> None:
    if args.solution:
        write_solution(data, args.solution)
    if args.report and not _wants_page(args):
        forms = {".json": result.report.to_json, ".csv": result.report.to_csv}
        with replacing(args.report) as file:
            file.write(forms.get(extension(args.report), result.report.__str__)().rstrip() + "\n")
    if args.write_basis:
        if result.basis is None:
            raise InputError(f"cannot write {args.write_basis}: this solve has no basis")
        write_basis(result.basis, lp, args.write_basis)


def _conflict(
    args: argparse.Namespace, lp: LinearProgram, result: Result, options: Options
) -> Conflict | None:
    if not (args.explain or args.write_conflict):
        return None
    if result.status != Status.INFEASIBLE:
        print(f"xmpy: no conflict to explain: the status is {result.status}", file=sys.stderr)
        return None
    return explain(lp, result, options)


def _solve_file(path: str, args: argparse.Namespace, options: Options) -> Result:
    lp = read(path, **reading_from(args))
    if args.start_file:
        options = options.replace(start=read_basis(args.start_file, lp))
    solver = Solver(lp, options)
    if not is_small(lp, options):
        precompile(jobs_for(options), options.threads)
    traces: list[Trace] | None = [] if _wants_page(args) else None
    tracing = args.trace or args.tableau
    tracer = Tracer(lp, args.tableau, sys.stderr if args.json else sys.stdout) if tracing else None
    result = solver._solve({}, direct_caller(lp, tracer)._replace(traces=traces))
    ranging = solver.ranging() if args.ranging and result.status == Status.OPTIMAL else None
    size = sum(lp.shape)
    listed = ranging is not None or (size <= SMALL_MODEL and result.status.proven)
    data = solution_data(lp, result, ranging) if listed or args.json or args.solution else {}
    if conflict := _conflict(args, lp, result, options):
        data["conflict"] = conflict_data(lp, conflict)
    if args.json:
        print(json.dumps(data | {"file": path, "report": result.report.to_dict()}), flush=True)
    else:
        print("\n" * (args.trace and not args.tableau), end="")
        print(*(f"{name:12}{text}" for name, text in _facts(path, lp, result)), sep="\n")
        if listed and size:
            print("\n" + entry_tables(data, ".6g"))
        if conflict:
            print(f"\nconflict    {conflict}")
        if options.timing:
            print(f"\n{result.report}")
    _write_files(args, lp, result, data)
    if traces:
        _write_page(path, args.report, solver, result, traces[-1])
    if conflict and args.write_conflict:
        write(conflict.lp, args.write_conflict)
    return result


def run_solve(args: argparse.Namespace) -> int:
    """With several files, a bad one fails alone, and the exit status is the worst."""
    plain = {"presolve": False} if args.tableau else {}  # the tableau is that of the whole model
    options = options_from(
        args, log=not (args.trace or args.tableau), timing=bool(args.report), **plain
    )
    _check_outputs(args)
    worst = PROVEN
    for number, path in enumerate(args.files):
        if number and not args.json:
            print(flush=True)
        try:
            status = _solve_file(path, args, options).status
        except InputError as error:
            worst = complain(
                error if path in str(error) or len(args.files) == 1 else f"{path}: {error}"
            )
            continue
        worst = max(worst, PROVEN if status.proven else UNFINISHED)
        if status == Status.INTERRUPTED:
            break
    return worst
