"""`xmpy solve`."""

import argparse
import json
import os
import sys
from typing import Any

from xmpy.cli.arguments import options_from, reading_from
from xmpy.cli.main import PROVEN, UNFINISHED, complain
from xmpy.formats.basis_file import read_basis, write_basis
from xmpy.formats.files import extension, read, write
from xmpy.formats.solution_file import conflict_data, entry_tables, solution_data, write_solution
from xmpy.formats.text import replacing
from xmpy.interfaces.conflict import explain
from xmpy.interfaces.precompile import jobs_for, precompile
from xmpy.interfaces.solver import Solver
from xmpy.model.conflict import Conflict
from xmpy.model.errors import InputError
from xmpy.model.options import Options
from xmpy.model.program import LinearProgram
from xmpy.model.result import Result, Status, fraction_text
from xmpy.pipeline import is_small

# The values of a model with no more rows and columns than this are printed.
SMALL_MODEL = 40


def _check_outputs(args: argparse.Namespace) -> None:
    """Before a long solve, not after it."""
    outputs = [
        path for path in (args.solution, args.report, args.write_basis, args.write_conflict) if path
    ]
    if (outputs or args.start_file) and len(args.files) > 1:
        raise InputError("--start, and flags that write a file, go with a single model")
    taken = {os.path.realpath(path) for path in (*args.files, args.config) if path}
    for path in outputs:
        target = os.path.realpath(path)
        if target in taken:
            raise InputError(f"{path} is given twice: writing it would destroy the other")
        if os.path.isdir(target) or not os.path.isdir(os.path.dirname(target)):
            raise InputError(f"cannot write {path}: it is a folder, or its folder does not exist")
        taken.add(target)


def _print_result(path: str, lp: LinearProgram, result: Result) -> None:
    rows, cols = lp.shape
    report = result.report
    print(f"model       {path}: {rows:,} rows, {cols:,} columns, {lp.nonzeros:,} nonzeros")
    print(f"status      {result.status}: {result.message}")
    if result.x is not None and result.status != Status.UNBOUNDED:
        unproven = "" if result.status.proven else " (of the last iterate, which may be infeasible)"
        print(f"objective   {result.objective:.12g}{unproven}")
    if result.exact and result.exact.objective is not None and result.status == Status.OPTIMAL:
        print(f"exactly     {fraction_text(result.exact.objective)}")
    if result.accuracy:
        errors = (f"{name} {e:.1e}" for name, e in result.accuracy._asdict().items() if e == e)
        print(f"accuracy    {', '.join(errors)}")
    how = f"{report.method}, {report.package}" + ("" if report.compiled else ", plain Python")
    print(f"iterations  {result.iterations:,} in {report.seconds:.3f} s ({how})")


def _write_files(args: argparse.Namespace, lp: LinearProgram, result: Result, data: Any) -> None:
    if args.solution:
        write_solution(data, args.solution)
    if args.report:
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
    result = solver.solve()
    ranging = solver.ranging() if args.ranging and result.status == Status.OPTIMAL else None
    size = sum(lp.shape)
    listed = ranging is not None or (size <= SMALL_MODEL and result.status.proven)
    data = solution_data(lp, result, ranging) if listed or args.json or args.solution else {}
    if conflict := _conflict(args, lp, result, options):
        data["conflict"] = conflict_data(lp, conflict)
    if args.json:
        print(json.dumps(data | {"file": path, "report": result.report.to_dict()}), flush=True)
    else:
        _print_result(path, lp, result)
        if listed and size:
            print("\n" + entry_tables(data, ".6g"))
        if conflict:
            print(f"\nconflict    {conflict}")
        if options.timing:
            print(f"\n{result.report}")
    _write_files(args, lp, result, data)
    if conflict and args.write_conflict:
        write(conflict.lp, args.write_conflict)
    return result


def run_solve(args: argparse.Namespace) -> int:
    """With several files, a bad one fails alone, and the exit status is the worst."""
    options = options_from(args, log=True, timing=bool(args.report))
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
